// What the host allows with an infinitely fast GPU: whole products, whose dispatches are counted but not run.
import { join } from 'node:path';
import { found } from './engines.js';
import { heading, node, row } from './section.js';

/** The model and format, the promotion, and m, k and n. */
const PRODUCTS = [
  ['h100', 'bf16', 0, 4096, 4096, 4096],
  ['h100', 'e4m3', 128, 4096, 4096, 4096],
  ['h100', 'bf16', 0, 64, 65536, 64],
  ['exact', 'bf16', 0, 64, 65536, 64],
] as const;

export function gpuCeiling(): void {
  const columns = ['Product', 'Seconds', 'G products/s', 'Dispatches', 'Workgroups a dispatch', 'Readbacks'];
  heading("The host's ceiling for WebGPU: dispatches are counted, not run", ...columns);
  if (!found.engines[0].available) return;
  for (const product of PRODUCTS) {
    const [model, format, promote, m, k, n] = product;
    const output = node(join(import.meta.dirname, 'gpu-ceiling.mjs'), '.', ...product.map(String));
    const { seconds, dispatches, workgroups, readbacks } = JSON.parse(output);
    const name = `${m}×${k}×${n}, ${model}, ${format}${promote ? `, --promote ${promote}` : ''}`;
    const rate = (m * k * n) / seconds / 1e9;
    row(
      name,
      seconds.toFixed(2),
      rate.toFixed(1),
      dispatches,
      Math.round(workgroups / dispatches),
      readbacks,
    );
  }
}
