// Real workers are killed, real devices destroyed and real shaders corrupted, under a running sweep.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { cliPath, scratch, start } from '../support/cli.js';
import { needsWebgpu, stable } from '../support/engines.js';
import { root } from '../support/needs.js';

const JOB = { model: 'v100', against: ['t4'], in: 'fp16', k: 4 };

/** A new copy of the library, so that no engine is left over from another test. */
async function freshLibrary() {
  vi.resetModules();
  return { ...(await import('../../host/index.js')), ...(await import('../../host/platform/node.js')) };
}

afterEach(() => vi.restoreAllMocks());

describe('workers', () => {
  test('a small job starts none', async () => {
    const { sweep, platform } = await freshLibrary();
    const starts = vi.spyOn(platform, 'startWorker');
    await sweep({ ...JOB, samples: 1e5, engine: 'wasm' });
    expect(starts).not.toHaveBeenCalled();
  });

  test('the batches of a dead one are redone, and counted once', async () => {
    const { sweep, platform } = await freshLibrary();
    const job = { ...JOB, samples: 4e7, engine: 'wasm', threads: 2 };
    const { startWorker } = platform;
    // The first two die inside their second call.
    const dying = "let calls = 0; port.on('message', () => { if (++calls === 3) process.exit(9); });";
    const starts = vi.spyOn(platform, 'startWorker');
    for (let i = 0; i < 2; i++)
      starts.mockImplementationOnce((source, onDeath) => startWorker(dying + source, onDeath));
    const disturbed = await sweep(job);
    expect(starts.mock.calls.length).toBeGreaterThan(2);
    expect(stable(disturbed)).toEqual(stable(await sweep(job)));
  });

  test('workers that always die end the sweep', async () => {
    const { sweep, platform } = await freshLibrary();
    const { startWorker } = platform;
    vi.spyOn(platform, 'startWorker').mockImplementation((_, onDeath) =>
      startWorker('throw new Error("no memory")', onDeath),
    );
    await expect(sweep({ ...JOB, samples: 1e9, engine: 'wasm' })).rejects.toMatchObject({
      name: 'EngineError',
      message: expect.stringContaining('no memory'),
    });
  });
});

describe.runIf(await needsWebgpu())('devices', () => {
  const job = { ...JOB, samples: 3e5, engine: 'webgpu' };

  /** Calls `replacement(original, ...args)` in place of a WebGPU method. */
  async function intercept(type, method, replacement) {
    const { prototype } = (await import('webgpu')).globals[type];
    const original = prototype[method];
    prototype[method] = function (...args) {
      return replacement((...given) => original.apply(this, given), ...args);
    };
    onTestFinished(() => {
      prototype[method] = original;
    });
  }

  const breakShaders = (isBroken) =>
    intercept('GPUDevice', 'createShaderModule', (original, { code }) =>
      original({ code: isBroken(code) ? `${code}\nconst broken = nowhere;` : code }),
    );
  const isSweep = (code) => code.includes('mix32');

  test.each([
    ['its first check', () => true],
    ['a later kernel', isSweep],
  ])('when a device cannot compile %s, auto goes on and webgpu fails', async (_, isBroken) => {
    const { sweep } = await freshLibrary();
    await breakShaders(isBroken);
    const onFallback = vi.fn();
    const report = await sweep({ ...job, engine: 'auto', adapter: 0, onFallback });
    expect(report.engine).toBe('wasm');
    expect(stable(report)).toEqual(stable(await sweep({ ...job, engine: 'wasm' })));
    expect(onFallback.mock.calls).toEqual([[expect.stringMatching(/could not compile a kernel: .*nowhere/)]]);
    await expect(sweep(job)).rejects.toThrow(/could not compile a kernel: .*nowhere/);
  });

  test('a job that changes engines midway names both', async () => {
    const { plan } = await freshLibrary();
    let kernels = 0;
    await breakShaders((code) => isSweep(code) && ++kernels > 1);
    const options = { model: 'v100', against: 't4', in: 'fp16', out: 'fp32', samples: 50 };
    expect((await plan({ ...options, adapter: 0, onFallback: vi.fn() })).engine).toBe('wasm+webgpu');
  });

  test('a shader error stays off stdout', async () => {
    const preload = join(scratch(), 'break.cjs');
    writeFileSync(
      preload,
      `import(${JSON.stringify(join(root, 'node_modules/webgpu/index.js'))}).then(({ globals: { GPUDevice: { prototype } } }) => {
        const original = prototype.createShaderModule;
        prototype.createShaderModule = function () { return original.call(this, { code: 'const broken = nowhere;' }); };
      });`,
    );
    const words = 'sweep --model v100 --in fp16 -n 100 --adapter 0 --json'.split(' ');
    const { stdout, stderr } = await start(process.execPath, ['-r', preload, cliPath, ...words]).done;
    expect(JSON.parse(stdout).engine).toBe('wasm');
    expect(stderr).toMatch(/^auto falls back from webgpu to the CPU.*nowhere/m);
  });

  test('a device destroyed midway is replaced, and its batches counted once', async () => {
    const { sweep } = await freshLibrary();
    const devices = [];
    await intercept('GPUAdapter', 'requestDevice', async (original) => {
      devices.push(await original());
      return devices.at(-1);
    });
    const onProgress = ({ done }) => done > 5000 && devices[0].destroy();
    const disturbed = await sweep({ ...job, onProgress });
    expect(devices).toHaveLength(2);
    expect(stable(disturbed)).toEqual(stable(await sweep({ ...job, engine: 'wasm' })));
  });

  describe('under a matrix product', () => {
    const matrix = (rows, cols) => ({
      rows,
      cols,
      data: Float64Array.from({ length: rows * cols }, (_, i) => Math.sin(i)),
    });
    const [a, b] = [matrix(3, 2 ** 16), matrix(2 ** 16, 4)];
    const options = { model: 'h100', in: 'e4m3', store: 'bf16', reference: 'none' };
    const isMidway = ({ done, total }) => done > 0 && done < total;

    test('a device destroyed midway is replaced, and its products counted once', async () => {
      const { gemm } = await freshLibrary();
      const [devices, reports] = [[], []];
      await intercept('GPUAdapter', 'requestDevice', async (original) => {
        devices.push(await original());
        return devices.at(-1);
      });
      const onProgress = (progress) => {
        reports.push(progress.done);
        if (isMidway(progress)) devices[0].destroy();
      };
      const { data } = await gemm(a, b, { ...options, engine: 'webgpu', onProgress });
      expect(devices).toHaveLength(2);
      expect(data).toEqual((await gemm(a, b, { ...options, engine: 'wasm' })).data);
      expect(reports).toEqual(reports.toSorted((x, y) => x - y));
      expect(reports.at(-1)).toBe(12 * 2 ** 16);

      const aborter = new AbortController();
      const reason = new Error('Enough.');
      const stopping = {
        signal: aborter.signal,
        onProgress: (progress) => isMidway(progress) && aborter.abort(reason),
      };
      await expect(gemm(a, b, { ...options, engine: 'webgpu', ...stopping })).rejects.toBe(reason);
    });

    test('when its kernel does not compile, auto goes on', async () => {
      const { gemm } = await freshLibrary();
      await breakShaders((code) => code.includes('struct Work'));
      const onFallback = vi.fn();
      const { data, report } = await gemm(a, b, { ...options, adapter: 0, onFallback });
      expect([report.engine, onFallback.mock.calls.length]).toEqual(['wasm', 1]);
      expect(data).toEqual((await gemm(a, b, { ...options, engine: 'wasm' })).data);
    });

    test('auto keeps a small one off a GPU, unless the adapter was chosen', async () => {
      const { gemm, platform } = await freshLibrary();
      const { requestAdapter } = platform;
      vi.spyOn(platform, 'requestAdapter').mockImplementation(() => requestAdapter(true));
      const small = [matrix(3, 40), matrix(40, 5)];
      expect((await gemm(...small, options)).report.engine).toBe('wasm');
      expect((await gemm(...small, { ...options, adapter: 0 })).report.engine).toBe('webgpu');
    });
  });

  test.each([
    [
      'in its first check',
      'return min(code, FORMAT_OUT.infCode);',
      'return min(code | 1u, FORMAT_OUT.infCode);',
    ],
    ['in samples 0 to', 'let hash = mix32(key ^ result);', 'let hash = mix32(key ^ (result | 1u));'],
  ])('a device that gives wrong bits %s stops the run', async (where, right, wrong) => {
    const { sweep } = await freshLibrary();
    await intercept('GPUDevice', 'createShaderModule', (original, { code }) =>
      original({ code: code.replace(right, wrong) }),
    );
    await expect(sweep({ ...job, engine: 'auto', adapter: 0 })).rejects.toThrow(`wrong bits ${where}`);
    await expect(sweep(job)).rejects.toMatchObject({
      name: 'EngineError',
      message: expect.stringContaining(`wrong bits ${where}`),
    });
  });

  test('a device that goes wrong later is caught, and its work is not kept', async () => {
    const { sweep } = await freshLibrary();
    const checkpoint = join(scratch(), 'c.json');
    let isBroken = false;
    await intercept('GPUBuffer', 'getMappedRange', (original) => {
      const range = original();
      if (isBroken) new Uint8Array(range)[0] ^= 1;
      return range;
    });
    const onProgress = ({ done }) => {
      isBroken = done > 5000;
    };
    await expect(sweep({ ...job, samples: 1e12, checkpoint, onProgress })).rejects.toThrow(
      'gave wrong bits in samples',
    );
    expect(JSON.parse(readFileSync(checkpoint, 'utf8')).report.samples).toBe(0);
  });
});
