// Writes the files that are made from the source's tables. With --check it only says whether they are out of date.
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { isRequired } = require('../dist/core/measure/setting');
const { builtInFamilies } = require('../dist/core/rig/config/families');
const { linkTypes } = require('../dist/core/link/link-types');
const { driveSettings, yieldingSettings, simulatorSettings } = require('../dist/core/rig/config/rig');
const { rigInstrumentSettings } = require('../dist/core/devices/rig-instrument');
const { profileSettings } = require('../dist/core/files/profiles/profile-file');
const { pointSettings } = require('../dist/core/files/profiles/profile-parts');
const { rigSchema } = require('../dist/core/rig/config/schema');
const { howToRead, reference } = require('../dist/steps/reference');

const notice = '<!-- Made from the source by `npm run generate`. -->';
const code = (text) => `\`${text}\``;
const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows]
    .map((row) => `| ${row.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
const page = (...blocks) => `${[notice, ...blocks.flat(Infinity)].join('\n\n')}\n`;

function sentenceReference() {
  const { topics, parameters } = reference();
  return page(
    '# Sentences',
    howToRead,
    topics
      .map(
        ({ name }) =>
          `- [${name}](#${name
            .toLowerCase()
            .replace(/[^\w ]/g, '')
            .replaceAll(' ', '-')})`,
      )
      .join('\n'),
    '## Parameters',
    table(
      ['parameter', 'what it takes'],
      parameters.map(({ name, about }) => [code(`{${name}}`), about]),
    ),
    topics.map((topic) => [
      `## ${topic.name}`,
      topic.sentences.map(({ expression, about, example }) => [
        `### ${code(expression)}`,
        about,
        `\`\`\`gherkin\n${example}\n\`\`\``,
      ]),
    ]),
  );
}

function rowsOf(
  key,
  { description, default: fallback, enum: names, items, properties, additionalProperties },
  required,
) {
  if (additionalProperties?.properties)
    return [[code(key), '', description], ...rowsOf(`${key}.NAME`, additionalProperties)];
  if (properties) return Object.entries(properties).flatMap(([name, inner]) => rowsOf(`${key}.${name}`, inner, false));
  const choices = names ?? items?.enum;
  const about = choices?.length < 12 ? `${description} Values: ${choices.map(code).join(', ')}.` : description;
  const shown = Array.isArray(fallback) ? `[${fallback.join(', ')}]` : fallback;
  return [[code(key), required ? 'required' : fallback === undefined || fallback === '' ? '' : code(shown), about]];
}

const keys = (settings) =>
  table(
    ['key', 'default', 'meaning'],
    Object.entries(settings).flatMap(([key, setting]) =>
      rowsOf(key, { description: setting.about, default: setting.fallback, ...setting.schema }, isRequired(setting)),
    ),
  );

function rigReference() {
  return page(
    '# Rig file keys',
    '[The rig file](rig.md) shows where they go.',
    '## Every drive',
    keys({ ...driveSettings, ...yieldingSettings }),
    '## Every instrument',
    'It also has a `link`, of type `serial`, `tcp` or `simulator`, and the options of its profile.',
    keys(rigInstrumentSettings),
    linkTypes.map(({ name, settings }) => [`## Link type ${code(name)}`, keys(settings)]),
    builtInFamilies().map(({ name, options, simulator }) => [
      `## Protocol ${code(name)}`,
      keys(options),
      `### Link type ${code('simulator')} for ${code(name)}`,
      'The defaults are those of the default firmware.',
      keys(simulatorSettings(simulator, simulator.firmwares[0])),
    ]),
  );
}

const files = {
  'docs/sentences.md': sentenceReference(),
  'docs/rig-keys.md': rigReference(),
  'docs/profile-keys.md': page(
    '# Profile keys',
    '[Profiles](profiles.md) shows where they go.',
    '## The profile',
    keys(profileSettings),
    '## A point',
    keys(pointSettings),
  ),
  'rig.schema.json': `${JSON.stringify(rigSchema(), null, 2)}\n`,
};

for (const [name, text] of Object.entries(files)) {
  const path = join(__dirname, '..', name);
  if (!process.argv.includes('--check')) writeFileSync(path, text);
  else if (!existsSync(path) || readFileSync(path, 'utf8').replaceAll('\r\n', '\n') !== text) {
    console.error(`${name} is out of date. Run "npm run generate".`);
    process.exitCode = 1;
  }
}
