import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Node, SourceFile, TransformerFactory } from 'typescript';

const load = createRequire(__filename);

/** A user's file as CommonJS. Types are not checked, which would take seconds, and no tsconfig.json is read. */
export function transpile(file: string): string {
  const ts = load('typescript') as typeof import('typescript');
  const replaceImportMeta: TransformerFactory<SourceFile> = (context) => {
    const visit = (node: Node): Node =>
      ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
        ? ts.factory.createIdentifier('__importMeta')
        : ts.visitEachChild(node, visit, context);
    return (source) => visit(source) as SourceFile;
  };
  const { outputText, sourceMapText, diagnostics } = ts.transpileModule(readFileSync(file, 'utf8'), {
    // By its own name, an .mts or .mjs file would stay an ES module.
    fileName: file.endsWith('ts') ? 'module.ts' : 'module.js',
    reportDiagnostics: true,
    transformers: { before: [replaceImportMeta] },
    compilerOptions: {
      module: ts.ModuleKind.CommonJS,
      target: ts.ScriptTarget.ES2022,
      esModuleInterop: true,
      sourceMap: true,
    },
  });
  const mistake = diagnostics?.find((one) => one.file);
  if (mistake) {
    const line = (mistake.file?.getLineAndCharacterOfPosition(mistake.start ?? 0).line ?? 0) + 1;
    throw new SyntaxError(`${file}:${line}: ${ts.flattenDiagnosticMessageText(mistake.messageText, ' ')}`);
  }
  const meta = { url: pathToFileURL(file).href, filename: file, dirname: dirname(file) };
  const map = JSON.parse(sourceMapText ?? '{}') as { mappings: string };
  const mapped = JSON.stringify({ ...map, sources: [meta.url], mappings: `;${map.mappings}` });
  const code = outputText.replace(/\/\/# sourceMappingURL=\S*\s*$/, '').replace(/^#!/, '//');
  // In a block, an ES module may declare a __dirname of its own.
  return [
    `${code.startsWith('"use strict"') ? '"use strict"; ' : ''}const __importMeta = ${JSON.stringify(meta)}; {`,
    `${code}}`,
    `//# sourceMappingURL=data:application/json;base64,${Buffer.from(mapped).toString('base64')}`,
  ].join('\n');
}
