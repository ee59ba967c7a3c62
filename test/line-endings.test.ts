// Git for Windows checks files out with CRLF by default.
import { execFileSync, execSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { envForNpm, scratch } from './support/cli.js';
import { needsProgram, root } from './support/needs.js';

const git = (cwd, ...words) => execFileSync('git', words, { cwd, encoding: 'utf8', stdio: 'pipe' });

describe.runIf(needsProgram('git'))('CRLF', () => {
  const tracked = () => git(root, 'ls-files', '-z').split('\0').filter(Boolean);

  test('a clone with core.autocrlf=true has every file byte for byte', () => {
    const [clone, plain] = [scratch(), scratch()];
    git(root, 'clone', '-c', 'core.autocrlf=true', '.', clone);
    git(root, 'clone', '-c', 'core.autocrlf=false', '-c', 'core.eol=lf', '.', plain);
    const files = git(clone, 'ls-files', '-z').split('\0').filter(Boolean);
    expect(files).toContain('.ci/run');
    const differs = (file) => !readFileSync(join(clone, file)).equals(readFileSync(join(plain, file)));
    expect(files.filter(differs)).toEqual([]);
  });

  test('sources that have it anyway build the same kernels', () => {
    const copy = scratch();
    for (const file of tracked().filter((name) => /^(shaders|src|host)\/|^[^/]+\.(ts|json)$/.test(name))) {
      cpSync(join(root, file), join(copy, file));
      writeFileSync(join(copy, file), readFileSync(join(root, file), 'utf8').replace(/\r?\n/g, '\r\n'));
    }
    symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction');
    execSync('npm run build -- --kernels', { cwd: copy, env: envForNpm });
    for (const file of ['host/generated/wgsl.ts', 'host/generated/simd.ts'])
      expect(readFileSync(join(copy, file), 'utf8')).toBe(readFileSync(join(root, file), 'utf8'));
  });
});
