// The program that `drivespec rack` starts for each rig.
import { runWorker } from './rig-process';

for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
void runWorker().then(() => process.stdout.write('', () => process.stderr.write('', () => process.exit())));
