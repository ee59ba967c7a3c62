// WebGPU in Node: the optional `webgpu` package, on real hardware or on Chromium's SwiftShader.
import { existsSync } from 'node:fs';
import { EngineError, messageOf } from '../../src/base/errors.js';
import { type AdapterHandle, isSoftware } from './platform.js';

const [RTLD_LAZY, RTLD_NODELETE] = [0x1, 0x1000];
const GPU_DEVICE_FILES = ['/dev/dri', '/dev/nvidiactl', '/dev/dxg', '/dev/mali0', '/dev/nvhost-gpu'];
const CHROMIUM_FOLDERS = [
  '/usr/lib/chromium',
  '/usr/lib64/chromium-browser',
  '/usr/lib/chromium-browser',
  '/snap/chromium/current/usr/lib/chromium-browser',
  '/opt/google/chrome',
];

/** Loading Dawn is slow and noisy, so a Linux machine with no GPU device skips the search for hardware. */
function mayHaveHardware(): boolean {
  return process.platform !== 'linux' || GPU_DEVICE_FILES.some((file) => existsSync(file));
}

async function askDawn(): Promise<AdapterHandle | undefined> {
  const dawn = await import('webgpu').catch((error) => {
    const cause = messageOf(error).split('\n')[0];
    throw new EngineError(`The optional package webgpu did not load (${cause}). Run: npm install webgpu`);
  });
  const instance = dawn.create([]);
  const adapter = await instance.requestAdapter({ powerPreference: 'high-performance' });
  return adapter ? { adapter, instance } : undefined;
}

function chromiumFile(name: string): string | undefined {
  return CHROMIUM_FOLDERS.map((folder) => `${folder}/${name}`).find(existsSync);
}

/** A machine with no GPU seldom has a Vulkan loader. Once Chromium's is in the process, Dawn finds it by name. */
function lendVulkanLoader(): void {
  const loader = chromiumFile('libvulkan.so.1');
  try {
    if (loader) process.dlopen({ exports: {} }, loader, RTLD_LAZY | RTLD_NODELETE);
  } catch {
    // Node objects that it is no addon, but it stays loaded.
  }
}

async function askSwiftShader(): Promise<AdapterHandle | undefined> {
  const driver = chromiumFile('vk_swiftshader_icd.json');
  if (driver === undefined) return undefined;
  lendVulkanLoader();
  process.env.VK_ICD_FILENAMES = driver;
  try {
    return await askDawn();
  } finally {
    delete process.env.VK_ICD_FILENAMES;
  }
}

export async function requestDawnAdapter(allowSoftware: boolean): Promise<AdapterHandle> {
  const userChoseDriver =
    process.env.VK_ICD_FILENAMES !== undefined || process.env.VK_DRIVER_FILES !== undefined;
  const askFirst = mayHaveHardware() || (allowSoftware && userChoseDriver);
  if (askFirst && !mayHaveHardware()) lendVulkanLoader();
  let found = askFirst ? await askDawn() : undefined;
  if (allowSoftware && !userChoseDriver) found ??= await askSwiftShader();
  if (allowSoftware && !askFirst) found ??= await askDawn();
  if (found && (allowSoftware || !isSoftware(found.adapter))) return found;
  throw new EngineError(
    userChoseDriver
      ? 'No WebGPU adapter was found with the driver that VK_ICD_FILENAMES or VK_DRIVER_FILES names. Unset it, or use --engine wasm.'
      : 'No WebGPU adapter was found. Install a GPU driver, or chromium for a software one, or use --engine wasm.',
  );
}
