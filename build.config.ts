// The whole build: kernels, then the package in dist/, then its types.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { type BuildOptions, build } from 'esbuild';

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

rmSync('dist', { recursive: true, force: true });
await bundlePackage();
emitTypes();
