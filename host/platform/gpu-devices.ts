// What Linux shows of its GPUs without a driver being loaded.
import { existsSync, readdirSync } from 'node:fs';

const GPU_DEVICE_FILES = ['/dev/nvidiactl', '/dev/dxg', '/dev/mali0', '/dev/nvhost-gpu'];

/** A server's console chip has a card in /dev/dri too, but no render node. */
export function hasGpuDevice(): boolean {
  if (GPU_DEVICE_FILES.some((file) => existsSync(file))) return true;
  try {
    return readdirSync('/dev/dri').some((name) => name.startsWith('renderD'));
  } catch {
    return false;
  }
}
