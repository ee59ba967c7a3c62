import { once } from 'node:events';
import type { Command } from 'commander';
import { type SampleOptions, sampleBatches } from '../../api/sample.js';
import { linesOf } from '../../files/plain-rows/write.js';
import { streamFileAtomically } from '../../files/write.js';
import { interruptSignal } from '../interrupt.js';
import * as flag from '../options.js';
import { formatCount, printReport } from '../output.js';
import { withProgress } from '../progress.js';

type Flags = SampleOptions & flag.OutputFlag & flag.JsonFlag;

/** JSON Lines, or one document that is streamed as well. */
async function* pieces(options: SampleOptions, asDocument: boolean): AsyncGenerator<string | Uint8Array> {
  let isFirst = true;
  for await (const answered of sampleBatches(options)) {
    const lines = linesOf(answered, asDocument ? ',' : '');
    if (asDocument && isFirst) yield* ['{"version":1,"rows":[\n', lines.subarray(1)];
    else yield lines;
    isFirst = false;
  }
  if (asDocument) yield ']}\n';
}

async function run(flags: Flags): Promise<void> {
  const options = { ...flags, signal: interruptSignal() };
  const { output } = flags;
  if (output === undefined) {
    for await (const piece of pieces(options, flags.json === true)) {
      if (!process.stdout.write(piece)) await once(process.stdout, 'drain', { signal: options.signal });
    }
    return;
  }
  await withProgress('samples', (onProgress) =>
    streamFileAtomically(output, pieces({ ...options, onProgress }, false)),
  );
  const report = { version: 1, samples: flags.samples, output };
  printReport(flags, report, () => [`Wrote ${formatCount(flags.samples ?? 0)} rows to ${output}.`]);
}

export function registerSample(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'sample',
      summary: 'write samples and their results as a vector file, from a model or a device',
      example: 'tcemu sample --model h100 --in bf16 --ensemble edges -n 1000 -o rows.jsonl',
      options: [
        flag.modelOption(),
        flag.formatOptions(),
        flag.samplesOption('rows to write').default(10),
        flag.ensembleOption(),
        flag.streamOptions(),
        flag.deviceOptions(),
        flag.engineOptions(),
        flag.outputOption('the vector file (default: standard output)'),
        flag.jsonOption(),
      ],
    })
    .action(run);
}
