import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The package's own folder, whether this runs from source or from dist/. */
export const packageRoot = join(__dirname, existsSync(join(__dirname, '../package.json')) ? '..' : '../..');

export const version: string = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')).version;
