import { Skip } from '../../core/base/errors';
import { myActuatorOptions } from '../../core/devices/drives/myactuator/options';
import { protocol } from '../../core/devices/drives/myactuator/protocol';
import { under } from '../../core/measure/setting';
import { type DriveConfig, drivesOnBus, readDrive } from '../../core/rig/config/rig';
import { dialects } from '../../protocol/myactuator/names';
import { sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import { connect, useSimulator } from '../common/drives';
import { number, rowParameter } from '../common/parameters';

const dialect = rowParameter(
  'dialect',
  'V2, V3 or V4',
  dialects.map((name) => ({ name })),
  '[Vv]\\d[\\w.]*',
);

const isMyActuator = (drive: DriveConfig): boolean => drive.family.name === protocol.name;

function useId(plan: Plan, written: number): void {
  const id = under('id', () => myActuatorOptions.id.parse(written));
  const near =
    plan.hasDrive && isMyActuator(plan.drive) ? plan.drive : plan.find('a drive that speaks myactuator', isMyActuator);
  const hasId = (drive: DriveConfig): boolean => isMyActuator(drive) && drive.busId === id;
  const known = drivesOnBus(near, plan.allDrives).find(hasId);
  if (known) plan.use(known);
  else if (!near.link.simulated) plan.use(plan.find(`a MyActuator drive with id ${id}`, hasId));
  else plan.use(readDrive(`${near.name.replace(/ #\d+$/, '')} #${id}`, { ...near.written, id }));
}

function useDialect(plan: Plan, { name }: { readonly name: string }): void {
  const speaks = (drive: DriveConfig): boolean => isMyActuator(drive) && drive.options.dialect === name;
  const running = [...plan.drives.values()].find(speaks);
  const { drives } = plan.options.rig;
  const canBuild = !drives.some(speaks) && drives.some((drive) => isMyActuator(drive) && drive.link.simulated);
  if (running) plan.use(running);
  else if (canBuild) useSimulator(plan, protocol, { dialect: name });
  else plan.use(plan.find(`a MyActuator drive of the dialect ${name}`, speaks));
  if (!speaks(plan.drive))
    throw new Skip(`It needs the dialect ${name}, and the drive "${plan.drive.name}" has another.`);
}

export const myActuatorDriveSentences: Topic = {
  name: 'MyActuator drives',
  sentences: [
    sentence`a/the MyActuator drive with id ${number}`({
      about:
        'Takes the motor with that id, on the same bus as the last one if it can. A simulated bus gains one if need be.',
      example: 'Given the MyActuator drive with id 32\nThen the drive reports id 32',
      plan: useId,
      run: connect,
    }),
    sentence`a MyActuator ${dialect} drive`({
      about: "Takes the rig's first drive of that dialect. If it has none, a simulated one is built to speak it.",
      example: 'Given a MyActuator V4 drive\nThen the drive reports no fault',
      plan: useDialect,
      run: connect,
    }),
    sentence`a MyActuator ${dialect} drive with a gear ratio of ${number}`({
      about: 'Takes a simulated drive, and builds it with that dialect and gear whatever the rig says.',
      example:
        'Given a MyActuator V2 drive with a gear ratio of 6\nWhen I run the motor at 30 rpm\nThen the speed reaches 30 rpm ± 2 % within 3 s',
      plan: (plan, { name }, gearRatio) => useSimulator(plan, protocol, { dialect: name, gearRatio }),
      run: connect,
    }),
  ],
};
