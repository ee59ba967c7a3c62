// The whole build: kernels to host/generated, then the package to dist, with its page and types.
// Kernels and the worker are embedded as text, so that no bundler has assets to find. --kernels stops after them.
// `npm run build` strips this file's types and runs it on plain Node: under tsx, loading Binaryen takes 16 s, not one.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import asc from 'assemblyscript/asc';
import { type BuildOptions, build } from 'esbuild';
import { build as buildPage } from 'vite';

/** An editor or an archive may have given the sources CRLF. The kernels' templates look for LF. */
function readSource(path: string): string {
  return readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
}

function embed(file: string, name: string, value: unknown): void {
  mkdirSync('host/generated', { recursive: true });
  const type = typeof value === 'string' ? ': string' : '';
  writeFileSync(`host/generated/${file}.ts`, `export const ${name}${type} = ${JSON.stringify(value)};\n`);
}

async function compileSimd(entry: string, file: string, name: string, more = ''): Promise<void> {
  const flags = `-O3 --enable simd --runtime stub --noAssert --use abort= --outFile kernels.wasm ${more}`;
  const { error, stderr } = await asc.main([`shaders/simd/${entry}.ts`, ...flags.trim().split(' ')], {
    readFile(source, folder) {
      const path = join(folder, source);
      return existsSync(path) ? readSource(path).replace(/^\/\/ @inline/gm, '@inline') : null;
    },
    writeFile: (_, binary) => embed(file, name, Buffer.from(binary).toString('base64')),
  });
  if (error) throw new Error(stderr.toString());
}

async function buildSimd(): Promise<void> {
  const relaxed = '--enable relaxed-simd';
  await compileSimd('index', 'simd', 'KERNELS_BASE64');
  await compileSimd('index', 'simd-relaxed', 'RELAXED_KERNELS_BASE64', relaxed);
  // A memory would reserve gigabytes of address space.
  await compileSimd('relaxed-probe', 'simd-probe', 'RELAXED_PROBE_BASE64', `${relaxed} --noExportMemory`);
}

function buildWgsl(): void {
  const read = (file: string): string[] => [file.replace('.wgsl', ''), readSource(`shaders/wgsl/${file}`)];
  embed('wgsl', 'WGSL', Object.fromEntries(readdirSync('shaders/wgsl').map(read)));
}

async function buildWorker(): Promise<void> {
  const entryPoints = ['host/engines/wasm/worker.ts'];
  const { outputFiles } = await build({
    entryPoints,
    bundle: true,
    minify: true,
    target: 'es2022',
    write: false,
  });
  embed('worker', 'WORKER_SOURCE', outputFiles[0].text);
}

const BUNDLE: BuildOptions = { bundle: true, target: 'es2022', packages: 'external' };

async function bundleLibrary(): Promise<void> {
  const library: BuildOptions = { ...BUNDLE, entryPoints: ['host/index.ts'], format: 'esm', splitting: true };
  await build({ ...library, platform: 'node', outdir: 'dist' });
  await build({ ...library, platform: 'browser', outdir: 'dist/browser' });
}

/** One CommonJS file starts in half the time of ES modules, and its dependencies load only when they are used. */
async function bundleCommand(): Promise<void> {
  await build({
    ...BUNDLE,
    entryPoints: ['host/cli/main.ts'],
    outfile: 'dist/cli.cjs',
    platform: 'node',
    format: 'cjs',
    minifyWhitespace: true,
    alias: { 'csv-parse/browser/esm/sync': 'csv-parse/sync' },
    define: { 'import.meta.url': 'ownUrl' },
    banner: { js: "'use strict';const ownUrl = require('node:url').pathToFileURL(__filename).href;" },
  });
  chmodSync('dist/cli.cjs', 0o755);
}

function emitTypes(): void {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], {
    stdio: 'inherit',
  });
}

await buildSimd();
buildWgsl();
await buildWorker();
if (process.argv.includes('--kernels')) process.exit();
rmSync('dist', { recursive: true, force: true });
await bundleLibrary();
await bundleCommand();
await buildPage({ configFile: 'web/vite.config.ts', logLevel: 'warn' });
emitTypes();
