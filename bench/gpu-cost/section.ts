// What the kernels of a hardware adapter compile to. A GPU retires about one instruction a lane and clock.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { flags, heading, row } from '../section.js';
import { compile, MissingTool } from './compiler.js';
import { countExecuted, type Trips } from './count.js';

export interface CostedKernel {
  readonly name: string;
  readonly source: () => string;
  readonly trips: Trips;
  readonly per: 'sample' | 'product';
  /** How many of those one thread does in these trips. */
  readonly count: number;
}

/** RDNA 2 and GCN 5. */
const CHIPS = ['navi21', 'vega20'];

async function printKernel({ name, source, trips, per, count }: CostedKernel): Promise<void> {
  const wgsl = source();
  for (const [i, compiled] of (await compile(wgsl, CHIPS)).entries()) {
    const { assembly, registers, spills, scratchBytes, seconds } = compiled;
    if (flags.listings) {
      const path = join(flags.listings, name.replace(/\W+/g, '-'));
      mkdirSync(flags.listings, { recursive: true });
      writeFileSync(`${path}.wgsl`, wgsl);
      writeFileSync(`${path}.${CHIPS[i]}.s`, assembly);
    }
    const each = countExecuted(assembly, trips) / count;
    const figure = each.toLocaleString('en', { maximumFractionDigits: each < 100 ? 1 : 0 });
    row(name, CHIPS[i], `${figure} a ${per}`, registers, spills, scratchBytes, seconds.toFixed(2));
  }
}

export async function gpuCost(kernels: readonly CostedKernel[]): Promise<void> {
  const columns = ['Kernel', 'Chip', 'Instructions', 'Registers', 'Spills', 'Scratch bytes', 'Compile s'];
  heading("GPU kernels: a compiler's count (Mesa's, for AMD), not a timing", ...columns);
  try {
    for (const kernel of kernels) if (kernel.name.includes(flags.kernel ?? '')) await printKernel(kernel);
  } catch (error) {
    if (!(error instanceof MissingTool)) throw error;
    console.log(`\nNot counted: ${error.message}. It needs Linux and, by their names in Debian:`);
    console.log('apt-get install chromium gcc libvulkan-dev mesa-vulkan-drivers spirv-tools');
    return;
  }
  console.log(
    '\nA loop counts by its trips, and both sides of a branch count. The common path leaves out only the branches',
    'that hold a fallback: one for inputs that fail a guard, or the one that keeps the first mismatches.',
  );
}
