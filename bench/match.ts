// match on many random schedules, on results that no schedule gives, and on growing sizes.
//   npm run build && npx tsx bench/match.ts [--seed 0] [--schedules 200] [--only found,odd,sizes]
import { parseArgs } from 'node:util';
import { gemm, type MatchReport, match } from 'tcemu';
import { normalMatrix, randomProduct } from '../test/match/random-product.js';

const { values: flags } = parseArgs({
  options: {
    seed: { type: 'string', default: '0' },
    schedules: { type: 'string', default: '200' },
    only: { type: 'string', default: 'found,odd,sizes' },
  },
});

async function runMany(
  title: string,
  count: number,
  isOdd: boolean,
  passes: (report: MatchReport) => boolean,
): Promise<void> {
  const times: number[] = [];
  let failures = 0;
  for (let i = 0; i < count; i++) {
    const seed = 10 * (Number(flags.seed) + i);
    const { a, b, told, schedule } = randomProduct(seed, { isOdd });
    const report = await match(a, b, await gemm(a, b, { ...told, ...schedule, reference: 'none' }), told);
    times.push(report.searchSeconds);
    if (passes(report)) continue;
    failures++;
    console.log(`Seed ${seed}, ${told.in}, k = ${a.cols}, ${JSON.stringify(schedule)}: ${report.verdict}`);
  }
  const [median, most] = [count >> 1, count - 1].map((rank) => times.sort((x, y) => x - y)[rank].toFixed(1));
  console.log(
    `${title}: ${count - failures} of ${count}. The search took ${median} s at the median, and ${most} s at most.`,
  );
  if (failures > 0) process.exitCode = 1;
}

async function growingSizes(): Promise<void> {
  console.log('| m = n | Search s | Confirming s | One product s |\n| --- | --- | --- | --- |');
  for (const side of [64, 512, 2048]) {
    const [a, b] = [normalMatrix(side, 4096, 1), normalMatrix(4096, side, 2)];
    const d = await gemm(a, b, { model: 'h100', in: 'bf16', like: 'cublas', splitK: 7, reference: 'none' });
    const { found, seconds, searchSeconds } = await match(a, b, d, { in: 'bf16' });
    if (!found) throw new Error(`No schedule was found at ${side}.`);
    console.log(
      `| ${[side, ...[searchSeconds, seconds - searchSeconds, d.report.seconds].map((time) => time.toFixed(2))].join(' | ')} |`,
    );
  }
}

const count = Number(flags.schedules);
if (flags.only.includes('found')) await runMany('Schedules found', count, false, ({ found }) => found);
if (flags.only.includes('odd'))
  await runMany(
    'Correct results of other schedules with no suspect',
    count >> 2,
    true,
    ({ suspectCount }) => suspectCount === 0,
  );
if (flags.only.includes('sizes')) await growingSizes();
