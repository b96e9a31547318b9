import { integer, number, optional, quantity, type Setting, type ValuesOf } from '../measure/setting';

const positive = { above: 0 };
export const notNegative = { min: 0 };

/** The defaults are a small 24 V servo motor with nothing on its shaft. */
const table = {
  supply: quantity('voltage', 'The nominal bus voltage, which the supply gives at power-on.', '24 V', positive),
  ambient: quantity('temperature', 'The temperature around the drive.', '25 °C', { min: -273.15 }),
  load: quantity('torque', 'A brake on the shaft: it opposes motion in either direction.', '0 N·m', notNegative),
  inertia: number('The inertia of the rotor and its load, in kg·m².', 2.5e-5, positive),
  viscousFriction: number('Friction that grows with speed, in N·m per rad/s.', 1.25e-5, notNegative),
  dryFriction: quantity('torque', 'Friction that is the same at any speed.', '1.6 mN·m', notNegative),
  torqueConstant: number('Torque per peak phase ampere, in N·m/A. The back-EMF follows from it.', 0.04, positive),
  resistance: quantity('resistance', 'The resistance of one phase at 25 °C.', '0.6 Ω', positive),
  currentLimit: quantity('current', 'The most peak phase current that the drive asks for.', '5 A', positive),
  inverterResistance: quantity(
    'resistance',
    'The resistance of the inverter in each phase, for its losses.',
    '50 mΩ',
    notNegative,
  ),
  standbyPower: quantity('power', 'What the drive takes from its supply with the motor off.', '0.6 W', notNegative),
  polePairs: integer('Electrical turns for each turn of the shaft.', 4, { min: 1 }),
  thermalResistance: number('How far the winding warms for each watt that it loses, in K/W.', 4, notNegative),
  thermalTime: quantity('time', "The winding's thermal time constant.", '60 s', { min: 1 }),
  noise: quantity('percentage', 'The peak error of the speed sensor.', '0.1 %', { min: 0, max: 100 }),
};

export type MotorSettings = typeof table;
export type MotorParameters = ValuesOf<MotorSettings>;

/** The default trip levels, as fractions of the nominal supply. */
export interface VoltageTrips {
  readonly under: number;
  readonly over: number;
}

export function voltageTripSettings({ under, over }: VoltageTrips, subject = 'The drive') {
  const level = (side: string, fraction: number): Setting<number | undefined> => {
    const about = `${subject} trips ${side} this. By default ${Math.round(fraction * 100)} % of \`supply\`.`;
    return optional(quantity('voltage', about, undefined, notNegative));
  };
  return { underVoltage: level('below', under), overVoltage: level('above', over) };
}

/** The motor's keys in the rig file. A family whose motors are of another size gives its own defaults. */
export function motorSettings(defaults: Partial<Record<keyof MotorSettings, string | number>> = {}): MotorSettings {
  const rows = Object.entries(table).map(([key, setting]) => [
    key,
    { ...setting, fallback: defaults[key as keyof MotorSettings] ?? setting.fallback },
  ]);
  return Object.fromEntries(rows);
}
