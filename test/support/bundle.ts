// Vitest reaches each import through a getter, and loads each module by a call to its server. Bundled with the sources
// that it imports, and left to Node, a test file starts sooner and runs the reference at its real speed.
import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Plugin as BuildPlugin, build } from 'esbuild';
import type { Plugin } from 'vitest/config';

/** These need the modules apart. */
const REPLACES_MODULES = /\bvi\.(?:mock|doMock|resetModules)\(/;

/** Each source keeps its own place. */
const ownPlaces: BuildPlugin = {
  name: 'own-places',
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      loader: 'ts',
      contents: readFileSync(path, 'utf8')
        .replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path).href))
        .replaceAll('import.meta.dirname', JSON.stringify(dirname(path))),
    })),
};

export const bundleTests = (root: string): Plugin => ({
  name: 'bundle-tests',
  async transform(source, id) {
    if (!id.endsWith('.test.ts') || REPLACES_MODULES.test(source)) return undefined;
    const outfile = join(root, 'node_modules/.cache/tcemu-tests', `${relative(root, id)}.mjs`);
    // Under node_modules, the package cannot name itself.
    const alias = { tcemu: join(root, 'dist/index.js') };
    const format = { platform: 'node', format: 'esm', sourcemap: 'inline', sourcesContent: false } as const;
    await build({
      entryPoints: [id],
      outfile,
      alias,
      bundle: true,
      packages: 'external',
      plugins: [ownPlaces],
      ...format,
    });
    return { code: `import ${JSON.stringify(outfile)};`, map: null };
  },
});
