import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  activeDrives,
  childPids,
  everyFamily,
  hostDrive,
  rigFor,
  runners,
  runOn,
  spin,
  spinAll,
  until,
} from '../../../../helpers/drives/hosted-drives';
import { drivespec, project } from '../../../../helpers/drivespec';

const hold = ['And the test sees "the end"', 'And I wait 10 min'];
const kill = (child) => child.kill('SIGKILL');

describe('the guardian', () => {
  it('stops a servo under its new id, on a port that takes long to settle', async () => {
    const servo = await hostDrive('myactuator', { allow: ['rom-write'], link: { settle: '1 s' } });
    const steps = ['Given a drive', 'When I change the id to 7', 'And I reset the drive', ...spin('servo'), ...hold];
    const run = await runOn({ servo }, [steps], { sees: { 'the end': kill } });
    expect(run.stderr).toContain('Its guardian has stopped the drive "servo"');
    expect(await activeDrives({ servo }, 200)).toEqual([]);
  });

  it('switches off a servo whose enable was under way', async () => {
    const servo = await hostDrive('myactuator');
    const enabled = () => servo.received.some(({ hex }) => hex.startsWith('88'));
    const steps = ['Given a drive', 'And the test sees "the start"', 'When I enable the motor'];
    await runOn({ servo }, [steps], { sees: { 'the start': (child) => void until(enabled).then(() => kill(child)) } });
    await activeDrives({ servo }, 3000);
    expect(enabled()).toBe(true);
    expect(servo.motor().bridgeOn).toBe(false);
  });

  it('is missed when it is killed: the runner stops the motor, and exits with 3', async () => {
    const board = await hostDrive('stm32-mcp');
    const sees = { 'the end': (child) => process.kill(childPids(child)[0], 'SIGKILL') };
    const run = await runOn({ board }, [[...spin('board'), ...hold]], { sees });
    expect(run.output).toContain('has itself ended (SIGKILL)');
    expect(run.code).toBe(3);
    expect(board.rests()).toBe(true);
  });

  it('starts only for a real link, sends nothing after reads, and is not left behind', async () => {
    const drives = {
      model: { config: { protocol: 'stm32-mcp', link: { type: 'simulator' } } },
      board: await hostDrive('stm32-mcp'),
    };
    const children = [];
    const look = 'Then the test sees "children"';
    const scenarios = [
      ['Given the drive "model"', 'When I run the motor at 200 rpm', look],
      ['Given the drive "board"', 'Then the drive reports no fault', look],
    ];
    const run = await runOn(drives, scenarios, { sees: { children: (child) => children.push(childPids(child)) } });
    expect(run.code, run.output).toBe(0);
    expect(children).toEqual([[], [expect.any(Number)]]);
    expect(() => process.kill(children[1][0], 0)).toThrow('ESRCH');
    // GET_FW_VERSION, and GET_REG of FLAGS.
    expect(drives.board.received.map(({ hex }) => hex).join('')).toBe('0c000c' + '02010104');
  });
});

it('drivespec stop stops each family after both the runner and its guardian were killed', async () => {
  const drives = await everyFamily('v3');
  const killBoth = (child) => {
    const [guardian] = childPids(child);
    child.kill('SIGSTOP');
    process.kill(guardian, 'SIGKILL');
    kill(child);
  };
  await runOn(drives, [[...spinAll, ...hold]], { sees: { 'the end': killBoth } });
  await until(drives.aligning.turns);
  expect(await activeDrives(drives, 100)).toEqual(Object.keys(drives));
  const rig = rigFor(drives);
  rig.drives.gone = { protocol: 'alientek', link: { type: 'serial', path: 'no-such-port' } };
  const stop = await drivespec(['stop', '--rig', 'rig.yaml'], { cwd: project({ 'rig.yaml': rig }) });
  expect(await activeDrives(drives), stop.output).toEqual([]);
  expect(stop.stdout.match(/stopped, and confirmed/g), stop.output).toHaveLength(6);
  expect(stop.stderr).toMatch(/^gone: THE MOTOR MAY STILL BE RUNNING.*no-such-port: it does not exist/);
  expect(stop.code).toBe(3);
});

it.each(Object.entries(runners))(
  'under %s, an unplugged drive halts the rig, and the others stop',
  async (_, runner) => {
    const drives = { board: await hostDrive('stm32-mcp'), pump: await hostDrive('alientek') };
    const scenarios = [[...spin('board', 'pump'), ...hold], spin('pump')];
    const run = await runOn(drives, scenarios, { runner, sees: { 'the end': drives.board.unplug } });
    expect(run.output).toContain(`The serial port ${drives.board.config.link.path} was unplugged`);
    expect(run.output).toContain('THE MOTOR MAY STILL BE RUNNING: the stop of the drive "board"');
    expect(run.seen).toEqual(['turning', 'the end']);
    expect(await activeDrives(drives, 100)).toEqual(['board']);
    expect(run.code).toBe(3);
  },
);

it('a link that is lost and comes back carries the stop, and the settings go back', async () => {
  const board = await hostDrive('stm32-mcp', { tcp: true });
  const { port } = board.config.link;
  const sockets = [];
  const relay = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    sockets.push(near, far);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ])
      from
        .setNoDelay()
        .on('error', () => {})
        .pipe(to);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void relay.close());
  await once(relay, 'listening');
  board.config.link.port = relay.address().port;
  const scenarios = [
    ['Given a drive', 'When I write 3000 to register SPEED_KP', ...spin('board'), ...hold],
    ['Given a drive', 'Then register SPEED_KP reads 4000'],
  ];
  const cut = () => sockets.splice(0).map((socket) => socket.destroy());
  const run = await runOn({ board }, scenarios, { sees: { 'the end': cut } });
  expect(
    run.scenarios.map(({ status }) => status),
    run.output,
  ).toEqual(['error', 'passed']);
  expect(run.output).not.toContain('MAY STILL BE RUNNING');
  expect(board.rests()).toBe(true);
  expect(run.code).toBe(3);
});
