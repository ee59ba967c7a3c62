// Chromium's SwiftShader: a Vulkan driver that needs no GPU.
import { existsSync } from 'node:fs';

const [RTLD_LAZY, RTLD_NODELETE] = [0x1, 0x1000];
const CHROMIUM_FOLDERS = [
  '/usr/lib/chromium',
  '/usr/lib64/chromium-browser',
  '/usr/lib/chromium-browser',
  '/snap/chromium/current/usr/lib/chromium-browser',
  '/opt/google/chrome',
];

function chromiumFile(name: string): string | undefined {
  return CHROMIUM_FOLDERS.map((folder) => `${folder}/${name}`).find(existsSync);
}

/** A machine with no GPU seldom has a Vulkan loader. Once Chromium's is in the process, Dawn finds it by name. */
export function lendVulkanLoader(): void {
  const loader = chromiumFile('libvulkan.so.1');
  try {
    if (loader) process.dlopen({ exports: {} }, loader, RTLD_LAZY | RTLD_NODELETE);
  } catch {
    // Node objects that it is no addon, but it stays loaded.
  }
}

/** Runs `ask` with SwiftShader as the only driver. Gives nothing if there is no Chromium. */
export async function withSwiftShader<T>(ask: () => Promise<T>): Promise<T | undefined> {
  const driver = chromiumFile('vk_swiftshader_icd.json');
  if (driver === undefined) return undefined;
  lendVulkanLoader();
  process.env.VK_ICD_FILENAMES = driver;
  try {
    return await ask();
  } finally {
    delete process.env.VK_ICD_FILENAMES;
  }
}
