// Writes the report of the public API from the built package. With --check, fails if the committed one differs.
const { mkdirSync, mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { Extractor, ExtractorConfig } = require('@microsoft/api-extractor');

const root = join(__dirname, '..');
const check = process.argv.includes('--check');
const entry = join(root, 'dist/index.d.ts');
const reportFolder = join(root, 'api');
const reportTempFolder = mkdtempSync(join(tmpdir(), 'drivespec-api-'));
const quiet = { logLevel: 'none', addToApiReportFile: false };
mkdirSync(reportFolder, { recursive: true });

const config = ExtractorConfig.prepare({
  configObjectFullPath: undefined,
  packageJsonFullPath: join(root, 'package.json'),
  configObject: {
    projectFolder: root,
    mainEntryPointFilePath: entry,
    newlineKind: 'lf',
    compiler: { overrideTsconfig: { files: [entry], compilerOptions: { strict: true, lib: ['es2023'], types: [] } } },
    apiReport: {
      enabled: true,
      reportFileName: 'drivespec',
      reportFolder,
      reportTempFolder,
      includeForgottenExports: true,
    },
    messages: {
      compilerMessageReporting: { default: { logLevel: 'error' } },
      extractorMessageReporting: { default: quiet },
      tsdocMessageReporting: { default: quiet },
    },
  },
});
const { succeeded, apiReportChanged } = Extractor.invoke(config, { localBuild: !check, printApiReportDiff: check });
rmSync(reportTempFolder, { recursive: true });
if (check && apiReportChanged)
  console.error('The public API has changed. If that is meant, run `npm run api` and commit api/drivespec.api.md.');
process.exitCode = succeeded ? 0 : 1;
