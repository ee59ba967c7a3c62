// The built command and library under real limits.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { gemm, sweep } from '../../host/index.js';
import { cliPath, start } from '../support/cli.js';
import { stable } from '../support/engines.js';
import { needs, root } from '../support/needs.js';

const limited = (kilobytes, ...words) =>
  start('bash', ['-c', `ulimit -v ${kilobytes}; exec "$@"`, 'bash', process.execPath, ...words]).done;

describe.runIf(needs('Linux', process.platform === 'linux'))('under ulimit -v', () => {
  const SWEEP = 'sweep --model h100 --against a100 --in fp16 -n 4e6 --threads 6 --json'.split(' ');

  test.each([2e6, 8e6, 16e6, 32e6, 64e6, 128e6])('%d, auto sweeps on wasm', async (kilobytes) => {
    const result = await limited(kilobytes, cliPath, ...SWEEP);
    expect(result.status).toBe(0);
    const report = JSON.parse(result.stdout);
    expect(report.engine).toBe('wasm');
    expect(stable(report)).toEqual(
      stable(await sweep({ model: 'h100', against: 'a100', in: 'fp16', samples: 4e6 })),
    );
  });

  test('the library multiplies on wasm, and lets the process end', async () => {
    const a = Array.from({ length: 70 }, (_, i) =>
      Array.from({ length: 70 }, (_, j) => Math.sin(70 * i + j)),
    );
    const options = { model: 'h100', in: 'bf16' };
    const script = `const { gemm } = await import(${JSON.stringify(join(root, 'dist/index.js'))});
      const a = ${JSON.stringify(a)};
      const { data, report } = await gemm(a, a, ${JSON.stringify(options)});
      console.log(JSON.stringify([report.engine, ...data]));`;
    const { stdout } = await limited(8e6, '--input-type=module', '-e', script);
    expect(JSON.parse(stdout)).toEqual(['wasm', ...(await gemm(a, a, options)).data]);
  });

  test('with no wasm at all, the command says why it is slow', async () => {
    const words = 'sweep --model h100 --in fp16 -n 100 --json'.split(' ');
    const { stdout, stderr } = await limited(8e6, '--no-expose-wasm', cliPath, ...words);
    expect(JSON.parse(stdout).engine).toBe('scalar');
    expect(stderr).toMatch(/^auto falls back from wasm to the far slower scalar engine\. WebAssembly/m);
  });
});
