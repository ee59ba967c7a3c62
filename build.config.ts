// The whole build: kernels to host/generated, then the package to dist, with its page and types.
// Kernels and the worker are embedded as text, so that no bundler has assets to find.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import asc from 'assemblyscript/asc';
import { type BuildOptions, build } from 'esbuild';
import { build as buildPage } from 'vite';

function embed(file: string, name: string, value: unknown): void {
  mkdirSync('host/generated', { recursive: true });
  const type = typeof value === 'string' ? ': string' : '';
  writeFileSync(`host/generated/${file}.ts`, `export const ${name}${type} = ${JSON.stringify(value)};\n`);
}

async function buildSimd(): Promise<void> {
  const flags = '-O3 --enable simd --runtime stub --noAssert --use abort= --outFile kernels.wasm';
  const { error, stderr } = await asc.main(['shaders/simd/index.ts', ...flags.split(' ')], {
    readFile(name, folder) {
      const path = join(folder, name);
      return existsSync(path) ? readFileSync(path, 'utf8').replace(/^\/\/ @inline/gm, '@inline') : null;
    },
    writeFile: (_, binary) => embed('simd', 'KERNELS_BASE64', Buffer.from(binary).toString('base64')),
  });
  if (error) throw new Error(stderr.toString());
}

function buildWgsl(): void {
  const read = (file: string): string[] => [
    file.replace('.wgsl', ''),
    readFileSync(`shaders/wgsl/${file}`, 'utf8'),
  ];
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

async function bundlePackage(): Promise<void> {
  const shared: BuildOptions = {
    bundle: true,
    format: 'esm',
    target: 'es2022',
    packages: 'external',
    splitting: true,
  };
  await build({
    ...shared,
    platform: 'node',
    entryPoints: { index: 'host/index.ts', cli: 'host/cli/main.ts' },
    outdir: 'dist',
  });
  await build({ ...shared, platform: 'browser', entryPoints: ['host/index.ts'], outdir: 'dist/browser' });
  chmodSync('dist/cli.js', 0o755);
}

function emitTypes(): void {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], {
    stdio: 'inherit',
  });
}

await buildSimd();
buildWgsl();
await buildWorker();
rmSync('dist', { recursive: true, force: true });
await bundlePackage();
await buildPage({ configFile: 'web/vite.config.ts', logLevel: 'warn' });
emitTypes();
