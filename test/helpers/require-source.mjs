/**
 * A Vite plugin. The families are loaded on demand with `require`, which cannot load TypeScript. Where tests run the
 * source, this turns each such call into a look-up among modules that are imported beforehand.
 */
export const requireSource = {
  name: 'require-source',
  enforce: 'pre',
  transform: (code) =>
    code
      .replace(/require\(`(\.[^`]*)\$\{name\}([^`]*)`\)/g, (_, before, after) => {
        return `import.meta.glob('${before}*${after}.ts', { eager: true })['${before}' + name + '${after}.ts']`;
      })
      .replace(/= require\('(\.\.\/\w+)'\)/g, "= import.meta.glob('$1.ts', { eager: true })['$1.ts']"),
};
