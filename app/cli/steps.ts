import { type Command, Option } from 'commander';
import { SpecError } from '../../core/base/errors';
import { oneLine } from '../../core/base/plain-text';
import type { Reference } from '../../steps/reference';
import { examples, withOptions } from './common/options';
import { paint, wrapped } from './common/terminal';

function formatReference({ topics, parameters }: Reference): string {
  return [
    ...topics.flatMap(({ name, sentences }) => [
      paint('bold', `${name}\n${'='.repeat(name.length)}`),
      ...sentences.map(({ expression, about, example = '' }) =>
        [paint('cyan', expression), wrapped(about, 2), paint('dim', example.replace(/^/gm, '    '))].join('\n'),
      ),
    ]),
    ...(parameters.length > 0 ? [paint('bold', 'Parameters\n==========')] : []),
    ...parameters.map(({ name, about }) => `${paint('cyan', `{${name}}`)}\n${wrapped(about, 2)}`),
  ].join('\n\n');
}

async function steps(written: readonly string[], flags: { json?: boolean; glue?: boolean }): Promise<void> {
  const { editorGlue, howToRead, nearestWord, reference } = await import('../../steps/reference');
  if (flags.glue) return void process.stdout.write(editorGlue());
  const asked = written.flatMap((words) => words.match(/\S+/g) ?? []);
  const words = asked.map((word) => nearestWord(word) ?? word);
  const found = reference(words);
  const missing = `No sentence mentions "${oneLine(asked.join(' '))}".`;
  if (found.topics.length === 0) {
    const topics = reference().topics.map(({ name }) => `\n  ${name}`);
    throw new SpecError(`${missing} Try another word, or one from a topic:${topics.join('')}`);
  }
  if (words.join() !== asked.join())
    console[flags.json ? 'error' : 'log'](`${missing} The nearest is "${oneLine(words.join(' '))}":\n`);
  console.log(flags.json ? JSON.stringify(found, null, 2) : `${formatReference(found)}\n\n${wrapped(howToRead, 0)}`);
}

export function stepsCommand(program: Command): void {
  const command = program
    .command('steps')
    .description('list the sentences that specs can use, each with an example')
    .argument('[word...]', 'list only those that mention these words');
  withOptions(command, 'json')
    .addOption(new Option('--glue', "print them all as a file for an editor's Cucumber extension").conflicts('json'))
    .addHelpText('after', examples('drivespec steps', 'drivespec steps overshoot'))
    .action(steps);
}
