// WebGPU in Node: the optional `webgpu` package, on real hardware or on Chromium's SwiftShader.
import { EngineError, InputError, messageOf } from '../../src/base/errors.js';
import type { AdapterEntry } from './adapter-entry.js';
import { chooseAdapter, NoGpuError, rejection } from './adapters.js';
import { noAdapterAdvice, packageAdvice } from './advice.js';
import { hasGpuDevice } from './gpu-devices.js';
import { grantedGpus, grantRefusal } from './gpu-grant.js';
import { type AdapterHandle, isSoftware, isSoftwareName } from './platform.js';
import { lendVulkanLoader, withSwiftShader } from './swiftshader.js';

/** The machine's own drivers, or Chromium's. */
type Drivers = 'system' | 'swiftshader';
type Listed = AdapterEntry & { readonly drivers: Drivers };

const userChoseDriver = (): boolean =>
  process.env.VK_ICD_FILENAMES !== undefined || process.env.VK_DRIVER_FILES !== undefined;

/** Loading Dawn is slow and noisy, so a Linux machine with no GPU device skips the search for hardware. */
const mayHaveHardware = (): boolean => process.platform !== 'linux' || hasGpuDevice();

/** In the order in which to try them. */
function allDrivers(): Drivers[] {
  if (userChoseDriver()) return ['system'];
  return mayHaveHardware() ? ['system', 'swiftshader'] : ['swiftshader', 'system'];
}

/** SwiftShader takes seconds to compile its zeroing of workgroup memory. With this, Dawn writes a loop for that. */
const OWN_ZEROING = 'disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension';

/** Rejects with Dawn's own error, or with an EngineError if Dawn does not load. */
async function askDawn(drivers: Drivers, flags: string[]): Promise<AdapterHandle | undefined> {
  const dawn = await import('webgpu').catch((error) => {
    throw new EngineError(packageAdvice(messageOf(error), process));
  });
  const ask = async (): Promise<AdapterHandle | undefined> => {
    const instance = dawn.create(drivers === 'swiftshader' ? [...flags, OWN_ZEROING] : flags);
    const adapter = await instance.requestAdapter({ powerPreference: 'high-performance' });
    return adapter ? { adapter, instance } : undefined;
  };
  if (drivers === 'swiftshader') return withSwiftShader(ask);
  if (!mayHaveHardware()) lendVulkanLoader();
  return ask();
}

function adapterFrom(drivers: Drivers, name?: string): Promise<AdapterHandle | undefined> {
  return askDawn(drivers, name === undefined ? [] : [`adapter=${name}`]).catch((error) => {
    throw error instanceof EngineError ? error : rejection(error);
  });
}

/** Dawn has no call for this, but lists its adapters when it is asked for one that does not exist. */
async function namesFrom(drivers: Drivers): Promise<string[]> {
  try {
    await askDawn(drivers, ['adapter=(no such adapter)']);
    return [];
  } catch (error) {
    if (error instanceof EngineError) throw error;
    const lines = messageOf(error).matchAll(/backend: '(\w+)', name: '(.*)'/g);
    const found = [...lines].filter(([, backend]) => backend !== 'null');
    // A GPU is listed once for each backend that can drive it.
    return found.filter(([, backend]) => backend === found[0][1]).map(([, , name]) => name);
  }
}

async function listAll(): Promise<Listed[]> {
  const listed: Listed[] = [];
  for (const drivers of allDrivers()) {
    if (listed.some(({ software }) => software)) break;
    for (const name of await namesFrom(drivers))
      listed.push({ number: listed.length, name, software: isSoftwareName(name), drivers });
  }
  return listed;
}

export const listDawnAdapters: () => Promise<AdapterEntry[]> = listAll;

function noAdapter(): EngineError {
  const search = {
    platform: process.platform,
    hasGpuDevice: hasGpuDevice(),
    userChoseDriver: userChoseDriver(),
  };
  return new (search.hasGpuDevice ? EngineError : NoGpuError)(noAdapterAdvice(search));
}

/** Dawn takes the first adapter whose name holds the text that it is given. */
async function openListed(
  listed: readonly Listed[],
  { number, name, drivers }: Listed,
): Promise<AdapterHandle> {
  const first = listed.find((other) => other.drivers === drivers && other.name.includes(name));
  if (first?.number !== number) {
    throw new InputError(
      `Adapter ${number} (${name}) cannot be chosen: WebGPU in Node chooses by name, and would take adapter ${first?.number}. Hide that one from this process, as a container can.`,
    );
  }
  const found = await adapterFrom(drivers, name);
  if (found === undefined) throw noAdapter();
  return found;
}

/** For when Dawn's own pick will not do: the user has chosen, or Slurm has. */
async function requestFromList(allowSoftware: boolean, choice: string | undefined): Promise<AdapterHandle> {
  const listed = await listAll();
  const gpus = listed.filter(({ software }) => !software);
  const refusal = grantRefusal(grantedGpus(process.env), gpus.length);
  const wanted = choice === undefined ? (gpus[0] ?? listed[0]) : chooseAdapter(listed, choice);
  if (wanted === undefined || (wanted.software && !allowSoftware)) throw noAdapter();
  if (!wanted.software && refusal !== undefined) throw new EngineError(refusal);
  return openListed(listed, wanted);
}

export async function requestDawnAdapter(allowSoftware: boolean, choice?: string): Promise<AdapterHandle> {
  if (!allowSoftware && !mayHaveHardware()) throw noAdapter();
  const granted = grantedGpus(process.env);
  // No driver need be loaded to know this.
  if (!allowSoftware && granted === 0) throw new EngineError(grantRefusal(0, 1));
  if (choice !== undefined || Number.isFinite(granted)) return requestFromList(allowSoftware, choice);
  for (const drivers of allowSoftware ? allDrivers() : (['system'] as const)) {
    const found = await adapterFrom(drivers);
    if (found && (allowSoftware || !isSoftware(found.adapter))) return found;
  }
  throw noAdapter();
}
