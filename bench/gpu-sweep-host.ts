// The host's ceiling for sweeps: the real batches, buffers, readbacks and rechecks, on a device that skips every dispatch.
import { formatAmount } from '../host/cli/output.js';
import type { Engine } from '../host/engines/engine.js';
import { scalarEngine } from '../host/engines/scalar.js';
import { Device } from '../host/engines/webgpu/device.js';
import { tally } from '../host/engines/webgpu/sweeps.js';
import type { SweepOptions } from '../host/index.js';
import { runBatches } from '../host/jobs/sweep/batches.js';
import { resolveSweep } from '../host/jobs/sweep/resolve.js';
import { type Tallied, Tallier } from '../host/jobs/sweep/tallier.js';
import { platform } from '../host/platform/node.js';
import { heading, row } from './section.js';

const SECONDS = 1;

const SWEEPS: [string, SweepOptions][] = [
  ['fp16, h100 against a100', { model: 'h100', against: 'a100', in: 'fp16' }],
  ['fp16, h100 against a100, k = 2^17', { model: 'h100', against: 'a100', in: 'fp16', k: 2 ** 17 }],
  ['bf16, exact, k = 2^17, 64 samples', { model: 'exact', in: 'bf16', k: 2 ** 17, samples: 64 }],
];

/** With no dispatch run every recheck fails, but only after it has done all its work. */
class IdleTallier extends Tallier {
  override recheck(tallied: Tallied): void {
    try {
      super.recheck(tallied);
    } catch {}
  }
}

/** Notes the workgroups of each dispatch in place of running it. */
function skipDispatches(device: Device, asked: number[]): void {
  const run = device.run.bind(device);
  device.run = (submit) =>
    run((submission) =>
      submit({
        ...submission,
        dispatch(pipeline, bindings, x) {
          asked.push(x);
          submission.dispatch(pipeline, bindings, 0);
        },
      }),
    );
}

export async function sweepCeiling(): Promise<void> {
  const columns = ['Sweep', 'Samples/s', 'Products/s', 'Dispatches', 'Most workgroups in one'];
  const handle = await platform.requestAdapter(true).catch(() => undefined);
  if (!handle)
    return console.log("\nThe host's ceiling for sweeps was not measured: there is no WebGPU adapter.");
  const device = await Device.open(handle);
  const asked: number[] = [];
  skipDispatches(device, asked);
  const engine: Engine = {
    ...scalarEngine,
    name: 'webgpu',
    slots: 2,
    tally: (job, range) => tally(device, job, range),
  };
  const rows: (string | number)[][] = [];
  for (const [name, options] of SWEEPS) {
    const { job, range } = resolveSweep({ samples: 1e15, ...options });
    await engine.tally(job, { start: 0, count: 1 });
    asked.length = 0;
    const began = performance.now();
    let samples = 0;
    for await (const batch of runBatches(engine, job, new IdleTallier(engine, job), range)) {
      samples += batch.range.count;
      if (performance.now() - began > 1000 * SECONDS) break;
    }
    const rate = (1000 * samples) / (performance.now() - began);
    const products = rate * job.sampling.k * job.units.length;
    rows.push([
      name,
      formatAmount(rate),
      formatAmount(products),
      asked.length,
      asked.reduce((x, y) => Math.max(x, y)),
    ]);
  }
  device.close();
  // Only now, since Dawn prints a remark on dispatches of no workgroups.
  console.log();
  heading("The host's ceiling for sweeps on WebGPU: dispatches counted, not run", ...columns);
  for (const cells of rows) row(...cells);
}
