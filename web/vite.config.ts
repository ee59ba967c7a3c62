import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';

const beside = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  root: beside('.'),
  // Relative, so that the built page works from any folder of any static host.
  base: './',
  resolve: { alias: { tcemu: beside('../dist/browser/index.js') } },
  worker: { format: 'es' },
  // The scanner does not look into workers, and finding these late would reload the page.
  optimizeDeps: { include: ['comlink', 'fflate', 'csv-parse/browser/esm/sync', '@observablehq/plot'] },
  server: { host: '127.0.0.1' },
  build: {
    outDir: beside('../dist/web'),
    emptyOutDir: true,
    reportCompressedSize: false,
    modulePreload: { polyfill: false },
    license: { fileName: 'licences.md' },
  },
});
