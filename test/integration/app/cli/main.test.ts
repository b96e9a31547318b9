import { expect, test } from 'vitest';
import { version } from '../../../../app/cli/common/package';
import { drivespec } from '../../../helpers/drivespec';

test('every command and subcommand has help with an example of itself', async () => {
  const walk = async (words) => {
    const { code, stdout } = await drivespec([...words, '--help']);
    expect(stdout).toMatch(new RegExp(`\nExamples?:\n(.*\n)*.*${['drivespec', ...words].join(' ')}`));
    expect(code).toBe(0);
    const below = /\nCommands:\n(.*?)\n\n/s.exec(stdout)?.[1].match(/(?<=^ {2})(?!help)\w+/gm) ?? [];
    return [words.join(' '), ...(await Promise.all(below.map((name) => walk([...words, name])))).flat()];
  };
  expect(await walk([])).toEqual(expect.arrayContaining(['init', 'doctor', 'records sync']));
  expect((await drivespec([])).output).toContain('Usage: drivespec');
  expect((await drivespec(['--version'])).stdout).toBe(`${version}\n`);
}, 120_000);
