import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { cliPath, scratch, start, tcemu, tcemuJson } from '../../support/cli.js';
import { ECHO_C, family } from './support.js';

const withDevice = (command, device, flags = '') => [
  command,
  '--device',
  device,
  ...`--model h100 --in fp16 -n 20 ${flags}`.trim().split(' '),
];

describe('verify --device', () => {
  it('exits 0 when the device matches', async () => {
    const { status, stdout } = await tcemu(withDevice('verify', ECHO_C, '--bounds a=0'));
    expect(stdout).toContain('narrow');
    expect(status).toBe(0);
  });

  it("exits 1 with examples that hold the device's result in d", async () => {
    const words = withDevice('verify', ECHO_C, '--ensemble normal --start 100');
    expect((await tcemu(words)).status).toBe(1);
    const report = await tcemuJson(words);
    expect(report).toMatchObject({ version: 1, samples: 20, mismatches: 20 });
    const [first] = report.sets[0].examples;
    const { rows } = await tcemuJson('sample --model h100 --in fp16 --ensemble normal --start 100 -n 1');
    expect(first).toEqual({ ...rows[0], d: rows[0].c, other: rows[0].d, index: 100 });
  });

  it('tells a plain device from one with digests', async () => {
    const { status, stderr } = await tcemu(withDevice('verify', ECHO_C, '--digests'));
    expect(stderr).toMatch(/not digest\/1 and 16 hex digits.*leave out --digests/);
    expect(status).toBe(3);
  });

  it.each([
    ['--digests --ensemble edges', /cannot draw the edges ensemble/],
    ['--digests --generator mt19937', /cannot draw with mt19937/],
    ['--ensemble extended', /fp16 has no extended ensemble/],
    ['--model h10', /Unknown model/],
    ['--timeout 0', /timeout must be above 0/],
    ['rows.jsonl', /files or --device, not both/],
  ])('refuses %s before starting the device', async (flags, message) => {
    const mark = join(scratch(), 'started');
    const { status, stderr } = await tcemu(withDevice('verify', `touch '${mark}'`, flags));
    expect(stderr).toMatch(message);
    expect([status, existsSync(mark)]).toEqual([2, false]);
  });

  it.each([
    ['verify rows.jsonl --digests', /--digests goes with --device/],
    ['verify --device cat --in fp16', /model/],
    ['verify --device cat --model h100', /No format was given/],
  ])('refuses %s', async (words, message) => {
    expect(await tcemu(words)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});

it('sample --device records unlabelled rows', async () => {
  const { rows } = await tcemuJson(['sample', '--device', ECHO_C, '--in', 'e4m3', '-n', '5']);
  expect(rows.map((row) => [row.model, row.d])).toEqual(rows.map((row) => [undefined, row.c]));
  expect(rows).toHaveLength(5);
});

describe.each(['verify', 'sample'])('%s leaves no process and no file', (command) => {
  const output = command === 'sample' ? '-o rows.jsonl' : '--json';

  it.each([
    ['dies', 'echo out of memory >&2; exit 1', '', /status 1\. It said: out of memory/],
    ['hangs', 'sleep 300', '--timeout 1', /timed out/],
    ['answers garbage', 'yes garbage', '', /answer 1 is "garbage"/],
    ['answers too few', 'echo 0', '', /too few answers: 1 for 20/],
    ['answers too many', 'yes 0', '', /too many answers/],
  ])('when the device %s', async (_, rest, flags, message) => {
    const [{ device, ended }, cwd] = [family(rest), scratch()];
    const { status, stdout, stderr } = await tcemu(withDevice(command, device, `${output} ${flags}`), {
      cwd,
    });
    expect(stderr).toMatch(/^tcemu: The device.*\n$/);
    expect(stderr).toMatch(message);
    expect([status, stdout, readdirSync(cwd)]).toEqual([3, '', []]);
    await ended();
  });

  it.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('on %s', async (signal, status) => {
    const [{ device, started, ended }, cwd] = [family('sleep 300'), scratch()];
    const { child, done } = start(process.execPath, [cliPath, ...withDevice(command, device, output)], {
      cwd,
    });
    await started();
    child.kill(signal);
    expect(await done).toMatchObject({ status, stdout: '', stderr: `tcemu: Stopped by ${signal}.\n` });
    expect(readdirSync(cwd)).toEqual([]);
    await ended();
  });
});

it('ends the device even when tcemu is killed outright', async () => {
  // It reads its input first, which tcemu sends only once the guard is up.
  const { device, started, ended } = family('sleep 300');
  const { child, done } = start(process.execPath, [cliPath, ...withDevice('verify', `read -r _; ${device}`)]);
  await started();
  child.kill('SIGKILL');
  await done;
  await ended();
});
