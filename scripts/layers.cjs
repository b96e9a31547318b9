const { readdirSync } = require('node:fs');

// Each family has folders of its name, and none imports from another's.
const families = readdirSync(`${__dirname}/../core/devices/drives`).join(' ');

// The layers of the source, for `npm run lint`. Within a folder, the top layer comes first. A layer may import only from
// those after it, and the names that share a layer may not import from each other. '.' is the folder's own files.
const layers = {
  '': ['.', 'app', 'steps', 'support', 'core', 'protocol'],
  app: ['cli', 'station rack mutation doctor sim-server', 'runner'],
  'app/cli': ['.', 'decode speed', 'common'],
  'app/station/records': ['.', 'stats export sync', 'query', 'storage'],
  steps: ['.', `${families} signals bench`, 'speed', 'common'],
  support: ['cucumber', 'language', 'checks', 'scenario', 'gherkin'],
  core: ['rig reporters', 'devices simulator results', 'link', 'files', 'measure', 'base'],
  'core/rig': ['.', 'session', 'safety', 'config locks'],
  'core/devices': ['drives instruments', 'profiles', '.'],
  'core/devices/drives': [families],
  'core/simulator': [`${families} bench`, '.'],
  'core/reporters': ['.', 'console html junit allure json', 'charts common'],
  'core/files': ['captures profiles', 'logs', '.'],
  'core/measure': ['metrics limits', '.'],
};

const pattern = (folder, name) => `^${folder && `${folder}/`}${name === '.' ? '[^/]+$' : `${name}/`}`;

const layerRules = Object.entries(layers).flatMap(([folder, rows]) =>
  rows.flatMap((row, depth) =>
    row.split(' ').flatMap((name) => {
      const notBelow = rows
        .slice(0, depth + 1)
        .join(' ')
        .split(' ')
        .filter((other) => other !== name);
      return notBelow.map((other) => ({
        name: 'layers',
        comment: `In ${folder || 'the project'}, ${name} may not import from ${other}.`,
        severity: 'error',
        from: { path: pattern(folder, name) },
        to: { path: pattern(folder, other) },
      }));
    }),
  ),
);

module.exports = {
  forbidden: [{ name: 'no-circular', severity: 'error', from: {}, to: { circular: true } }, ...layerRules],
  options: {
    // An import of a type counts too.
    tsPreCompilationDeps: true,
    includeOnly: '^(index\\.ts$|(app|steps|support|core|protocol)/.*\\.ts$)',
    exclude: '\\.test\\.ts$',
  },
};
