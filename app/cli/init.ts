import { existsSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import type { Command } from 'commander';
import { errorMessage, SpecError } from '../../core/base/errors';
import { oneLine } from '../../core/base/plain-text';
import { packageRoot } from '../../core/files/package-files';
import { examples } from './common/options';
import { paint } from './common/terminal';

interface ProjectFile {
  readonly name: string;
  readonly text: string;
  /** What a file of that name that is already there should hold, and how to tell that it does. */
  readonly needs?: readonly [sign: RegExp, advice: string];
}

const template = (name: string): string => readFileSync(join(packageRoot, 'templates', 'project', name), 'utf8');
const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/** The schema of the drivespec that the project has installed, which follows its upgrades. */
function installedSchema(folder: string): string | undefined {
  const schema = join(folder, 'node_modules', 'drivespec', 'rig.schema.json');
  if (existsSync(schema)) return schema;
  return dirname(folder) === folder ? undefined : installedSchema(dirname(folder));
}

async function projectFiles(folder: string): Promise<ProjectFile[]> {
  const [{ editorGlue }, { rigSchema }] = await Promise.all([
    import('../../steps/reference'),
    import('../../core/rig/config/schema'),
  ]);
  const installed = installedSchema(resolve(folder));
  const schema = installed ? relative(folder, installed).split(sep).join('/') : '.drivespec/rig.schema.json';
  const glue = '.drivespec/sentences.js';
  const settings = {
    'cucumber.features': ['features/**/*.feature'],
    'cucumber.glue': [glue, 'steps/**/*.ts', 'steps/**/*.js'],
  };
  const link = `# yaml-language-server: $schema=${schema.startsWith('../') ? '' : './'}${schema}`;
  return [
    { name: 'features/first.feature', text: template('first.feature') },
    {
      name: 'rig.yaml',
      text: `${link}\n${template('rig.yaml')}`,
      needs: [/\$schema/, `for completion, begin it with: ${link}`],
    },
    { name: '.gitignore', text: 'reports/\nnode_modules/\n', needs: [/^\/?reports\b/m, 'add the line: reports/'] },
    {
      name: '.vscode/settings.json',
      text: json(settings),
      needs: [/\.drivespec\/sentences/, `for completion, add: "cucumber.glue": ["${glue}"]`],
    },
    {
      name: '.vscode/extensions.json',
      text: json({ recommendations: ['CucumberOpen.cucumber-official', 'redhat.vscode-yaml'] }),
    },
    { name: glue, text: editorGlue() },
    ...(installed ? [] : [{ name: schema, text: json(rigSchema()) }]),
  ];
}

/** Gives the line that says what became of the file. */
function create(folder: string, { name, text, needs }: ProjectFile): string {
  const path = join(folder, name);
  try {
    const found = lstatSync(path, { throwIfNoEntry: false });
    if (found) {
      const lacking = needs && found.isFile() && !needs[0].test(readFileSync(path, 'utf8'));
      return `${paint('yellow', 'kept   ')} ${name}${lacking ? ` (${needs[1]})` : ''}`;
    }
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx' });
    return `${paint('green', 'created')} ${name}`;
  } catch (error) {
    throw new SpecError(`Cannot create ${path}. Name a folder that you may write to. ${errorMessage(error)}`);
  }
}

async function init(folder: string): Promise<void> {
  for (const file of await projectFiles(folder)) console.log(create(folder, file));
  const shown = oneLine(/^[\w./:\\-]+$/.test(folder) ? folder : `"${folder}"`);
  console.log(`
Next:${resolve(folder) === resolve() ? '' : `\n  cd ${shown}`}
  npx drivespec run                      # run features/ on the simulator
  npx drivespec steps speed              # find more sentences
  npx drivespec check                    # find mistakes without running

For hardware, edit rig.yaml, then:
  npx drivespec doctor --rig rig.yaml    # does the drive answer?
  npx drivespec run --rig rig.yaml`);
}

export function initCommand(program: Command): void {
  program
    .command('init')
    .description('start a project that passes on the simulator; nothing is overwritten')
    .argument('[dir]', 'where to put it', '.')
    .addHelpText('after', examples('drivespec init', 'drivespec init my-specs'))
    .action(init);
}
