import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { askDevice } from '../../../host/device/protocol.js';
import { resolveFormats } from '../../../src/arithmetic/formats/formats.js';
import { EngineError, InputError } from '../../../src/base/errors.js';
import { createSampler } from '../../../src/data/sampling/draw.js';
import { resolveSampling } from '../../../src/data/sampling/ensembles.js';
import { scratch } from '../../support/cli.js';
import { needsProgram } from '../../support/needs.js';
import { ECHO_C, family } from './support.js';

const formats = resolveFormats('fp16');
const batchOf = (count, own = formats) =>
  createSampler(resolveSampling(own, { ensemble: 'bits' }))({ start: 0, count });
const ask = (device, count = 3, options = {}) => askDevice({ device, ...options }, formats, batchOf(count));

describe('a good device', () => {
  it('is sent a, b and c as padded hex words', async () => {
    const file = join(scratch(), 'lines');
    const batch = { k: 2, a: Uint8Array.of(1, 0x3f), b: Uint8Array.of(0xa, 0), c: Uint16Array.of(0x3c) };
    await askDevice({ device: `tee '${file}' | ${ECHO_C}` }, resolveFormats('e3m2,e2m1', 'fp16'), batch);
    expect(readFileSync(file, 'utf8')).toBe('01 3f 0a 00 003c\n');
  });

  it.each([
    ['answers as it reads', ECHO_C],
    ['holds its answers to the end', "awk '{ c[NR] = $NF } END { for (i = 1; i <= NR; i++) print c[i] }'"],
    ['writes 0x, capitals, CRLF and blank lines', `awk '{ printf " 0x%s\\r\\n\\n", toupper($NF) }'`],
    ['leaves out the last line end', `awk '{ printf "%s%s", (NR > 1 ? "\\n" : ""), $NF }'`],
    ['talks a lot on stderr', `awk '{ print > "/dev/stderr"; print $NF }'`],
  ])('%s, past the size of any pipe', async (_, device) => {
    expect(await ask(device, 8000)).toEqual(batchOf(8000).c);
  });

  it('carries all 64 bits of fp64', async () => {
    const wide = resolveFormats('fp64');
    expect(await askDevice({ device: ECHO_C }, wide, batchOf(50, wide))).toEqual(batchOf(50, wide).c);
  });

  it('may take longer than the timeout while it keeps answering', async () => {
    const answers = await ask('while read -r _; do sleep 0.2; echo 1; done', 12, { timeout: 2 });
    expect([...answers]).toEqual(new Array(12).fill(1));
  });

  it('has its leftover children killed', async () => {
    const { device, ended } = family(ECHO_C);
    expect(await ask(device)).toEqual(batchOf(3).c);
    await ended();
  });

  it.runIf(needsProgram('setsid'))('is not waited for because a daemon holds its pipes', async () => {
    const file = join(scratch(), 'pid');
    const daemon = `setsid sh -c 'echo $$ > "$0"; exec sleep 300' '${file}' &`;
    const answers = await ask(`${daemon} until [ -s '${file}' ]; do sleep 0.01; done; ${ECHO_C}`);
    const pid = Number(readFileSync(file, 'utf8'));
    onTestFinished(() => void process.kill(pid));
    expect(answers).toEqual(batchOf(3).c);
  });
});

describe('a bad device fails, and leaves no process', () => {
  it.each([
    ['dies at once', 'echo no GPU >&2; exit 7', /exited with status 7\. It said: no GPU$/],
    ['dies after answering', `${ECHO_C}; exit 1`, /exited with status 1/],
    ['is killed', 'kill -s KILL $$', /was killed by SIGKILL/],
    ['does not exist', 'no-such-tcemu-device', /status 127.*no-such-tcemu-device/],
    ['answers garbage', 'echo hello; sleep 300', /answer 1 is "hello", not one fp32 word in hex/],
    ['answers too wide a word', 'echo 0; echo 100000000', /answer 2 is "100000000"/],
    ['echoes its input', 'cat', /answer 1 is ".{40}…"/],
    ['never ends its line', "yes | tr -d '\\n'", /no end to the line/],
    ['answers nothing', 'true', /too few answers: 0 for 5000 lines/],
    ['answers too few', `sed 1d | ${ECHO_C}`, /too few answers: 4999 for 5000 lines/],
    ['answers too many', `${ECHO_C}; echo 0`, /too many answers/],
    ['answers for ever', 'yes 0', /too many answers/],
  ])('%s', async (_, rest, message) => {
    const { device, ended } = family(rest);
    const error = await ask(device, 5000).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(EngineError);
    expect(error.message).toMatch(message);
    await ended();
  });

  it.each([
    ['never reads', 'sleep 300'],
    ['ignores SIGTERM', "trap '' TERM INT; cat > /dev/null; sleep 300"],
    ['never exits', `${ECHO_C}; sleep 300`],
    ['writes only blank lines', 'while :; do echo; sleep 0.05; done'],
  ])('hangs: %s', async (_, rest) => {
    const { device, ended } = family(rest);
    await expect(ask(device, 5000, { timeout: 1 })).rejects.toThrow(/hung for 1 s.*--timeout/);
    await ended();
  });
});

it('stops a device when the signal aborts', async () => {
  const { device, started, ended } = family('sleep 300');
  const controller = new AbortController();
  const answers = ask(device, 3, { signal: controller.signal });
  await started();
  controller.abort(new Error('enough'));
  await expect(answers).rejects.toThrow('enough');
  await ended();
});

it.each([
  [{ device: ' ' }],
  [{ device: 7 }],
  [{ timeout: 0 }],
  [{ timeout: Number.NaN }],
  [{ timeout: 1e9 }],
])('refuses %j', (options) => expect(ask(ECHO_C, 1, options)).rejects.toThrow(InputError));
