// The benchmark, as Markdown tables.
//   npm run bench -- [--only SECTION,…] [--large] [--peer NAME=COMMAND]… [--kernel PART] [--listings FOLDER]
// --large adds a 4096³ product. A peer's command prints the products a second of its own H100 bf16 GEMM.
// In gpu-cost, --kernel chooses kernels by a part of their name, and --listings keeps their WGSL and machine code.
import { availableParallelism, cpus } from 'node:os';
import { amdCosts } from './amd.js';
import { wholeCommands } from './commands.js';
import { ENGINE_SECTIONS, found } from './engines.js';
import { gpuCeiling } from './gpu-ceiling.js';
import { gpuCost } from './gpu-cost/section.js';
import { GEMM_KERNELS } from './gpu-gemm-kernels.js';
import { sweepCeiling } from './gpu-sweep-host.js';
import { SWEEP_KERNELS } from './gpu-sweep-kernels.js';
import { scaledCosts } from './scaled.js';
import { flags, type Section } from './section.js';
import { otherSweeps } from './sweeps.js';

const SECTIONS: Record<string, Section> = {
  ...ENGINE_SECTIONS,
  sweeps: otherSweeps,
  scaled: scaledCosts,
  amd: amdCosts,
  commands: wholeCommands,
  'gpu-cost': () => gpuCost([...SWEEP_KERNELS, ...GEMM_KERNELS]),
  'gpu-ceiling': gpuCeiling,
  'gpu-sweep-host': sweepCeiling,
};

console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, ${process.platform}, Node ${process.version}.`,
);
console.log(`WebGPU: ${found.engines[0].description}.`);
for (const name of flags.only?.split(',') ?? Object.keys(SECTIONS)) {
  if (!Object.hasOwn(SECTIONS, name)) throw new Error(`--only takes ${Object.keys(SECTIONS).join(', ')}.`);
  await SECTIONS[name]();
}
