import { platform } from '../../host/platform/node.js';
import { needs } from './needs.js';

export async function needsWebgpu() {
  const found = await platform.requestAdapter(true).then(
    () => true,
    () => false,
  );
  return needs("a WebGPU adapter (Debian's chromium package has one)", found);
}

/** A report without what may differ between runs. */
export function stable({ engine, seconds, ...rest }) {
  return rest;
}
