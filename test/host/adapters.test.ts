// Machines that the tests do not have: Dawn, the browser's `gpu` and the device files are stand-ins.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { noAdapterAdvice, packageAdvice } from '../../host/platform/advice.js';

const JOB = { model: 'v100', in: 'fp16', samples: 10 };
const CARDS = ['NVIDIA GeForce RTX 3090', 'NVIDIA A100', 'NVIDIA A100', 'llvmpipe (LLVM 15)'];

afterEach(() => {
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
});

/** Answers as Dawn does: with the first name that holds the text, or with a list in an error. */
const dawnWith = (names) => async (text) => {
  const device = names.find((name) => name.includes(text));
  if (device) return { info: { device } };
  const list = names.map((name) => `\n * backend: 'vulkan', name: '${name}'`).join('');
  throw new Error(`no suitable backends found\nAvailable adapters:${list}`);
};

async function machine(answer, { hasGpu = true, env = {} } = {}) {
  vi.resetModules();
  for (const [name, value] of Object.entries({ SLURM_JOB_ID: '', ...env })) vi.stubEnv(name, value);
  vi.doMock('../../host/platform/gpu-devices.js', () => ({ hasGpuDevice: () => hasGpu }));
  vi.doMock('webgpu', () => ({
    create: ([flag = '']) => ({ requestAdapter: () => answer(flag.replace('adapter=', '')) }),
  }));
  const { platform } = await import('../../host/platform/node.js');
  const open = async (choice) =>
    (await platform.requestAdapter(choice !== undefined, choice)).adapter.info.device;
  return { ...(await import('../../host/index.js')), open };
}

test('adapters are listed, and chosen by number or name', async () => {
  const { adapters, open, sweep } = await machine(dawnWith(CARDS));
  expect(await adapters()).toEqual(CARDS.map((name, number) => ({ number, name, software: number === 3 })));
  expect([await open('1'), await open('3090'), await open('a100')]).toEqual([CARDS[1], CARDS[0], CARDS[1]]);
  await expect(open('nvidia')).rejects.toThrow('More than one adapter fits');
  await expect(open('2')).rejects.toThrow('would take adapter 1');
  for (const adapter of [9, 'radeon', '', -1, null])
    await expect(sweep({ ...JOB, adapter })).rejects.toMatchObject({ name: 'InputError' });
});

test.each([
  [{ CUDA_VISIBLE_DEVICES: '0,1,2' }, 'given no GPU'],
  [{ SLURM_JOB_GPUS: '1' }, 'given 1 of the 3 GPUs'],
  [{ SLURM_JOB_GPUS: '0,1,2', SLURM_STEP_GPUS: '0,1' }, 'given 2 of the 3 GPUs'],
])('a Slurm job with %j opens no GPU', async (env, reason) => {
  const { open } = await machine(dawnWith(CARDS), { env: { SLURM_JOB_ID: '7', ...env } });
  await expect(open()).rejects.toThrow(reason);
  await expect(open('0')).rejects.toThrow(reason);
  expect(await open('llvmpipe')).toBe(CARDS[3]);
});

test('a Slurm job uses a GPU if all that it sees are its own', async () => {
  const { open } = await machine(dawnWith(CARDS.slice(2)), {
    env: { SLURM_JOB_ID: '7', SLURM_JOB_GPUS: '5' },
  });
  expect(await open()).toBe(CARDS[2]);
});

describe('auto goes on to wasm', () => {
  test.each([
    ['was rejected (blocked)', () => Promise.reject(new TypeError('blocked'))],
    ['has no info', async () => ({})],
    [
      'gave no device: busy',
      async () => ({ info: {}, requestDevice: () => Promise.reject(new Error('busy')) }),
    ],
    ['Install its Vulkan driver', dawnWith(['llvmpipe'])],
  ])('and says: %s', async (reason, answer) => {
    const { sweep, engines } = await machine(answer);
    const onFallback = vi.fn();
    expect((await sweep({ ...JOB, onFallback })).engine).toBe('wasm');
    expect(onFallback.mock.calls).toEqual([[expect.stringContaining(reason)]]);
    expect(await engines()).toMatchObject({ auto: 'wasm', fallbacks: onFallback.mock.calls[0] });
  });

  test('in silence on a machine with no GPU', async () => {
    const { sweep } = await machine(dawnWith([]), { hasGpu: false });
    const onFallback = vi.fn();
    expect((await sweep({ ...JOB, onFallback })).engine).toBe('wasm');
    expect(onFallback).not.toHaveBeenCalled();
  });
});

test.each([
  ['linux', 'x64', "Cannot find package 'webgpu'", 'npm install webgpu'],
  ['linux', 'ppc64', "Cannot find package 'webgpu'", 'no build for linux on ppc64'],
  ['linux', 'x64', "libc.so.6: version `GLIBC_2.34' not found", 'glibc 2.34'],
  ['linux', 'x64', "version `GLIBCXX_3.4.30' not found", 'newer libstdc++'],
  ['linux', 'arm64', 'libX11.so.6: cannot open shared object file', 'package that has libX11.so.6'],
  ['win32', 'x64', 'The specified module could not be found.', 'Visual C++'],
  ['darwin', 'arm64', 'built for macOS 15 which is newer than running OS', 'newer macOS'],
])('on %s %s, "%s" gets fitting advice', (platform, arch, cause, advice) => {
  const text = packageAdvice(cause, { platform, arch });
  expect(text).toContain(advice);
  expect(text.includes('npm install')).toBe(advice.includes('npm install'));
});

test.each([
  ['win32', false, 'Direct3D 12'],
  ['darwin', false, 'Metal'],
  ['linux', true, 'Vulkan driver'],
  ['linux', false, 'chromium'],
])('on %s, with a GPU device %s, no adapter means %s', (platform, hasGpuDevice, advice) => {
  const text = noAdapterAdvice({ platform, hasGpuDevice, userChoseDriver: false });
  expect(text).toContain(advice);
  expect(text.includes('chromium')).toBe(advice === 'chromium');
});
