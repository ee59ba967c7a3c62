import { openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cliPath, scratch, start, tcemu, tcemuJson } from '../support/cli.js';
import { needs, needsProgram } from '../support/needs.js';

const SWEEP = 'sweep --model h100 --in fp16';
const shell = (script, cwd) => start('bash', ['-c', script, process.execPath, cliPath], { cwd }).done;

test.each([
  ['swep', 'Did you mean sweep?'],
  ['sweep --in fp16', '--model'],
  [`${SWEEP} --enginee wasm`, 'Did you mean --engine?'],
  [`${SWEEP} --engine cuda`, 'Choose from auto, webgpu, wasm, scalar'],
  [`${SWEEP} -n 0`, 'from 1 to 2^53'],
  [`${SWEEP} -n 1e99`, '--samples: "1e99" is not a whole number'],
  [`${SWEEP} --start 2^53 -n 1`, 'would pass 2^53'],
  [`${SWEEP} --k 1e9`, 'k must be a whole number from 1 to 1048576'],
  [`${SWEEP} --threads 0`, 'threads must be'],
  [`${SWEEP} --shard 3/3`, 'from 0 to 2'],
  [`${SWEEP} --ensemble narow`, 'Did you mean narrow?'],
  [`${SWEEP} --bounds d=1`, 'Unknown bound "d"'],
  [`${SWEEP} -n 1e15 -o missing/report.json`, 'Cannot write missing/report.json: no such file or folder'],
  [`${SWEEP} -o same.json --checkpoint same.json`, 'the same file'],
  [SWEEP + ' --against a100'.repeat(33), 'at most 32 models'],
  ['sweep --model mine.json --in fp16', 'Cannot read mine.json: no such file or folder'],
  ['dot --model h100 --in fp16 --a 1,x --b 1,2', 'a: "x" is not a value'],
  ['hunt --model h100 --against a100 --against b200 --in fp16', 'one model, not 2'],
  ['verify nowhere', 'Cannot read nowhere'],
  ['merge nothing.json', 'Cannot read nothing.json'],
])('%s gets exit 2 and a short message', async (command, message) => {
  const { status, stdout, stderr } = await tcemu(command, { cwd: scratch() });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toContain(message);
  expect(stderr.trim().split('\n').length).toBeLessThanOrEqual(2);
});

test('a model file works wherever a name does, and reports do not depend on it', async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'mine'), '\ufeff{"blockSize": 8, "extraBits": 1}');
  const report = await tcemuJson('sweep --model mine --against a100 --in fp16 -n 1e4 -o report.json', {
    cwd,
  });
  expect(report).toMatchObject({ model: 'custom,blockSize=8,extraBits=1', comparisons: [{ mismatches: 0 }] });
  expect(JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'))).toEqual(report);
});

describe.runIf(needs('Linux', process.platform === 'linux'))('on Linux', () => {
  test('a named engine that cannot run fails, and auto goes on without it', async () => {
    const env = {
      ...process.env,
      VK_ICD_FILENAMES: '/nonexistent.json',
      VK_DRIVER_FILES: '/nonexistent.json',
    };
    expect(await tcemu(`${SWEEP} -n 10 --engine webgpu`, { env })).toMatchObject({ status: 3, stdout: '' });
    expect((await tcemuJson(`${SWEEP} -n 10`, { env })).engine).toBe('wasm');
    expect(await tcemuJson('engines', { env })).toMatchObject({
      auto: 'wasm',
      engines: [{ available: false }, { available: true }, { available: true }],
    });
  });

  test('a full disk ends cleanly, and a finished sweep is still printed', async () => {
    const toFile = await tcemu(`${SWEEP} -n 100 -o /dev/full`);
    expect(toFile).toMatchObject({ status: 2, stdout: expect.stringContaining('digest') });
    expect(toFile.stderr).toBe('tcemu: Cannot write /dev/full: no space left on the disk.\n');
    const toOutput = await tcemu('sample --model h100 --in fp16 -n 1e5', {
      stdio: ['ignore', openSync('/dev/full', 'w'), 'pipe'],
    });
    expect(toOutput).toMatchObject({
      status: 2,
      stderr: 'tcemu: Cannot write the output: no space left on the disk.\n',
    });
  });

  test('a write that fails midway leaves the old file and nothing else', async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'rows.jsonl'), 'old');
    const result = await shell(
      'ulimit -f 8; "$0" "$1" sample --model h100 --in fp16 -n 1000 -o rows.jsonl',
      cwd,
    );
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('Cannot write rows.jsonl') });
    expect([readdirSync(cwd), readFileSync(join(cwd, 'rows.jsonl'), 'utf8')]).toEqual([
      ['rows.jsonl'],
      'old',
    ]);
  });

  test('a closed pipe ends the command quietly', async () => {
    const result = await shell(
      'set -o pipefail; "$0" "$1" sample --model h100 --in fp16 -n 1e12 | head -n 1',
    );
    expect(result).toMatchObject({ status: 0, stderr: '', stdout: expect.stringMatching(/^\{.*\}\n$/) });
  });
});

test('fp64 under --engine webgpu runs on the CPU, and says so', async () => {
  const { stdout, stderr } = await tcemu('sweep --model h100 --in fp64 -n 10 --engine webgpu --json');
  expect([JSON.parse(stdout).engine, stderr]).toEqual(['scalar', expect.stringContaining('ran on the CPU')]);
});

test('without WebAssembly, auto takes the scalar engine', async () => {
  const { stdout } = await start(process.execPath, [
    '--jitless',
    cliPath,
    ...`${SWEEP} -n 10 --json`.split(' '),
  ]).done;
  expect(JSON.parse(stdout).engine).toBe('scalar');
});

test.runIf(needsProgram('script'))(
  'a terminal gets a progress bar with the rate and the time left',
  async () => {
    const command = `"${process.execPath}" "${cliPath}" ${SWEEP} -n 1e15`;
    const { child, done } = start('script', ['-qefc', command, '/dev/null'], { stdio: 'pipe' });
    child.stdout.on('data', (text) => text.includes(' left') && child.stdin.write('\x03'));
    child.stdin.on('error', () => undefined);
    expect((await done).stdout).toMatch(/░ 0% +[\d.]+ [kM]? ?samples\/s, .* left/);
  },
);
