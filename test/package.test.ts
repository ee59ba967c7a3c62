// Installed outside the checkout, the command and the library run, and exit by themselves.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { envForNpm as env, scratch, start, tcemuJson } from './support/cli.js';
import { needsWebgpu } from './support/engines.js';
import { needs, needsProgram, root } from './support/needs.js';

const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

const JOB = 'sweep --model h100 --against a100 --in fp16 -n 2e6';
const { digest } = await tcemuJson(JOB);
const hasWebgpu = await needsWebgpu();
const hasRegistry =
  (await start('npm', ['view', 'comlink', 'version', '--fetch-retries=0', '--fetch-timeout=20000']).done)
    .status === 0;

const USER_CODE = `
import { dot, gemm, sweep, type SweepReport } from 'tcemu';
const value: number = dot([1.5, 2 ** -12], [1.5, 2 ** -11], 0, { model: 'v100', in: 'fp16' });
const product = await gemm([[1, 2]], [[3], [4]], { model: 'h100', in: 'e4m3' });
const report: SweepReport = await sweep({ model: 'h100', against: ['a100'], in: 'fp16', samples: 2e6 });
console.log(value, product.data[0], report.digest);
`;

function install(spec, ...flags) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'package.json'), '{"type":"module"}');
  run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', ...flags, spec);
  return cwd;
}

function expectToWork(cwd) {
  expect(JSON.parse(run(cwd, 'npx', '--no', '--', 'tcemu', ...JOB.split(' '), '--json')).digest).toBe(digest);
  writeFileSync(join(cwd, 'main.ts'), USER_CODE);
  run(
    cwd,
    process.execPath,
    join(root, 'node_modules/typescript/bin/tsc'),
    ...'--strict --module nodenext --target es2022 main.ts'.split(' '),
  );
  expect(run(cwd, process.execPath, 'main.js')).toBe(`2.25 11 ${digest}\n`);
}

describe.runIf(needs('the npm registry', hasRegistry))('installed', () => {
  test('from npm pack', () => {
    const folder = scratch();
    const [{ filename }] = JSON.parse(
      run(root, 'npm', 'pack', '--ignore-scripts', '--json', '--pack-destination', folder),
    );
    const cwd = install(join(folder, filename));
    expectToWork(cwd);
    if (!hasWebgpu) return;
    const onGpu =
      "import { sweep } from 'tcemu'; console.log((await sweep({ model: 'v100', in: 'fp16', k: 1, samples: 9, engine: 'webgpu' })).engine)";
    expect(run(cwd, process.execPath, '--input-type=module', '-e', onGpu)).toBe('webgpu\n');
  });

  test.runIf(needsProgram('git') && needs('a git checkout', existsSync(join(root, '.git'))))(
    'from a git URL, without the optional webgpu',
    async () => {
      const repository = join(scratch(), 'tcemu');
      mkdirSync(repository);
      const files = run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split(
        '\0',
      );
      for (const file of files.filter((name) => name && existsSync(join(root, name))))
        cpSync(join(root, file), join(repository, file));
      run(repository, 'git', 'init');
      run(repository, 'git', 'add', '.');
      run(
        repository,
        'git',
        '-c',
        'user.name=test',
        '-c',
        'user.email=test@localhost',
        'commit',
        '-m',
        'Test',
      );
      const cwd = install(`git+${pathToFileURL(repository)}`, '--omit=optional');
      expectToWork(cwd);
      const named = await start('npx', ['--no', '--', 'tcemu', ...JOB.split(' '), '--engine', 'webgpu'], {
        cwd,
        env,
      }).done;
      expect(named.status).toBe(3);
    },
  );
});
