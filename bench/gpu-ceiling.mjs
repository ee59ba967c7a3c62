// One product of gpu-ceiling.ts, on the tcemu that is built in FOLDER.
//   node bench/gpu-ceiling.mjs FOLDER MODEL FORMAT PROMOTE M K N
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const [folder, model, format, ...numbers] = process.argv.slice(2);
const [promote, m, k, n] = numbers.map(Number);
const load = (name) => import(pathToFileURL(createRequire(resolve(folder, 'package.json')).resolve(name)));
const [{ gemm }, { globals }] = [await load('tcemu'), await load('webgpu')];

function matrix(rows, cols) {
  const data = new Float32Array(rows * cols);
  for (let i = 0, state = rows; i < data.length; i++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    data[i] = state / 2 ** 31;
  }
  return { rows, cols, data };
}

const [a, b] = [matrix(m, k), matrix(k, n)];
const options = {
  model,
  in: format,
  promote: promote || undefined,
  engine: 'webgpu',
  reference: 'none',
  spotChecks: false,
};
// A new device is checked, which needs its dispatches.
await gemm([[1]], [[1]], options);

let counts = { dispatches: 0, workgroups: 0, readbacks: 0 };
globals.GPUComputePassEncoder.prototype.dispatchWorkgroups = (x, y = 1, z = 1) => {
  counts.dispatches++;
  counts.workgroups += x * y * z;
};
const { mapAsync } = globals.GPUBuffer.prototype;
globals.GPUBuffer.prototype.mapAsync = function (...args) {
  counts.readbacks++;
  return mapAsync.apply(this, args);
};

// A smaller product compiles the same kernels.
await gemm(matrix(Math.min(m, 512), 512), matrix(512, Math.min(n, 512)), options);
counts = { dispatches: 0, workgroups: 0, readbacks: 0 };
const { seconds } = (await gemm(a, b, options)).report;
console.log(JSON.stringify({ seconds, ...counts }));
