import { type DriverOf, type DriveWorld, Given } from 'drivespec';
import type inverter from './inverter.js';

type World = DriveWorld<DriverOf<typeof inverter>>;

Given('a ramp time of {int} ms', async function (this: World, timeMs: number) {
  await this.drive.setRampTime(timeMs);
});
