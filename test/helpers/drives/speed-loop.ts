/**
 * The simulated STM32 drive's speed loop in closed form, from its data: a PI regulator and an inertia with viscous
 * friction, both stepped every millisecond.
 */
export function speedLoop({ kp = 4000, ki = 500, kiDivisor = 512, inertia = 2.5e-5 } = {}) {
  const stepS = 0.001;
  const decay = 1 / (1 + (1.25e-5 * stepS) / inertia);
  // 10 A are 32767 counts, the motor gives 0.04 N·m/A, and the regulator takes its error in units of 6 rpm.
  const rpmPerCount = ((10 / 32767) * 0.04 * stepS * 30) / (inertia * Math.PI);
  /** L(z) = (Kp + Ki z / (z - 1)) × b / (z - decay), as a gain and an angle. */
  const open = (hz) => {
    const angle = 2 * Math.PI * hz * stepS;
    const regulator = [kp / 16 + ki / kiDivisor / 2, -ki / kiDivisor / 2 / Math.tan(angle / 2)];
    const pole = [Math.cos(angle) - decay, Math.sin(angle)];
    return {
      gain: (Math.hypot(...regulator) * rpmPerCount * decay) / 6 / Math.hypot(...pole),
      angle: Math.atan2(regulator[1], regulator[0]) - Math.atan2(pole[1], pole[0]),
    };
  };
  const closedGain = (hz) => {
    const { gain, angle } = open(hz);
    // A reading is held until the next step.
    const hold = Math.sin(Math.PI * hz * stepS) / (Math.PI * hz * stepS);
    return (hold * gain) / Math.hypot(1 + gain * Math.cos(angle), gain * Math.sin(angle));
  };
  const firstHz = (holds) => {
    let hz = 0.1;
    while (!holds(hz)) hz *= 1.0005;
    return hz;
  };
  return {
    bandwidthHz: firstHz((hz) => closedGain(hz) < Math.SQRT1_2),
    phaseMarginDeg: 180 + (open(firstHz((hz) => open(hz).gain < 1)).angle * 180) / Math.PI,
  };
}
