// The Python module, with Debian's Python: its own tests, its page of the manual, and both ways to get it.
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cliPath, scratch, start } from '../support/cli.js';
import { needs, root } from '../support/needs.js';

const PYTHON = '/usr/bin/python3';
const source = join(root, 'host/python');

function needsModules(...names) {
  const code = `import importlib.util as u; assert all(map(u.find_spec, ${JSON.stringify(names)}))`;
  return needs(`${PYTHON} with ${names.join(', ')}`, spawnSync(PYTHON, ['-c', code]).status === 0);
}

async function python(args, env = {}, cwd = import.meta.dirname) {
  const usual = { PYTHONPATH: source, PYTHONDONTWRITEBYTECODE: '1', TCEMU_COMMAND: cliPath };
  const { status, stdout, stderr } = await start(PYTHON, args, {
    cwd,
    env: { ...process.env, ...usual, ...env },
  }).done;
  expect(status, stderr).toBe(0);
  return stdout + stderr;
}

async function expectToPass(name) {
  expect(await python(['-m', 'unittest', name])).toMatch(/Ran [1-9]\d* tests/);
}

describe.runIf(needsModules('numpy'))('with NumPy', () => {
  test('arrays, options, match and the assertion', () => expectToPass('test_numpy'));
  test('block-scaled formats', () => expectToPass('test_scaled'));
  test('finding, running and stopping the command', () => expectToPass('test_command'));
});

describe.runIf(needsModules('numpy', 'torch'))('with torch', () => {
  test('tensors', () => expectToPass('test_torch'));

  test("the manual's examples run", async () => {
    const blocks = readFileSync(join(root, 'docs/python.md'), 'utf8').matchAll(
      /^```python\n([\s\S]*?)^```/gm,
    );
    const printed = await python(['-c', [...blocks].map(([, code]) => code).join('\n')], {}, scratch());
    expect(printed).toMatch(/tcemu gemm A.safetensors B.safetensors .*--split-k 2/);
    expect(printed).toContain('Suspects: D[0, 23]');
  });
});

test.runIf(needsModules('numpy', 'pip', 'setuptools', 'wheel'))(
  'the npm package has the module, pip installs it from there, and it finds that command',
  async () => {
    const [unpacked, site] = [scratch(), scratch()];
    const packing = await start('npm', ['pack', '--dry-run', '--ignore-scripts', '--json'], { cwd: root })
      .done;
    const [{ files, version }] = JSON.parse(packing.stdout);
    const packed = files.map(({ path }) => path).filter((path) => path.startsWith('host/python/'));
    for (const path of packed) cpSync(join(root, path), join(unpacked, path));
    symlinkSync(join(root, 'dist'), join(unpacked, 'dist'));

    const offline = ['--no-index', '--no-build-isolation', '--no-cache-dir', '--no-compile'];
    const install = ['-m', 'pip', 'install', ...offline, '--target', site, './host/python'];
    await python(install, { PYTHONPATH: '' }, unpacked);
    const own = readdirSync(join(source, 'tcemu')).filter((name) => name !== '__pycache__');
    expect(own).toContain('py.typed');
    expect(readdirSync(join(site, 'tcemu'))).toEqual(own);
    expect(readdirSync(site)).toEqual(['tcemu', `tcemu-${version}.dist-info`]);

    const bin = scratch();
    symlinkSync(process.execPath, join(bin, 'node'));
    const code = 'import tcemu; print(tcemu.gemm([1, 2], [3, 4], model="v100", in_="fp16"))';
    expect(await python(['-c', code], { PYTHONPATH: site, PATH: bin, TCEMU_COMMAND: '' }, bin)).toBe(
      '11.0\n',
    );
  },
);
