// Questions put to the list of models.
import type { ModelEntry, ModelsReport } from 'tcemu';
import { otherFp8 } from './formats.js';
import type { Settings } from './link.js';
import { isAmdName } from './vendors.js';

export const distinct = <Item>(items: readonly Item[]): Item[] => [...new Set(items)];

export const baseOf = (model: string): string => model.split(',')[0];

/** h100/mma.sync as H100/mma.sync. Reference models and parameters stay as they are typed. */
export const modelLabel = (model: string): string =>
  model.replace(/^(mi\d+[ax]|[a-z]+\d+s?)\b/, (gpu) => gpu.toUpperCase());

export const generationLabel = ({ architecture }: ModelEntry): string =>
  architecture === null
    ? 'Reference'
    : architecture.replace(/^cdna/, 'CDNA ').replace(/^./, (first) => first.toUpperCase());

export const inputFormats = ({ models }: ModelsReport): string[] => distinct(models.map((entry) => entry.in));

/** The models that take the input that settings name, on each output. With mixed formats, A's decides. */
export function entriesFor({ models }: ModelsReport, settings: Settings): ModelEntry[] {
  const [a, b = a] = settings.in.split(',');
  // There mxfp4 runs on the fp8 unit.
  const input = a === 'mxfp4' && (b !== a || settings['scale-kind'] === 'mxf8f6f4') ? 'mxfp8' : a;
  return models.filter((entry) => entry.in === input && Boolean(entry.sparse) === Boolean(settings.sparse));
}

/** The GPUs that lack this fp8 but have the other kind. Explain and Multiply can compare with them. */
export function entriesOnOtherFp8(catalogue: ModelsReport, settings: Settings): ModelEntry[] {
  const input = otherFp8(settings.in);
  if (input === undefined || settings.sparse || settings.out === 'fp16') return [];
  const own = entriesFor(catalogue, settings).map(({ model }) => model);
  return entriesFor(catalogue, { in: input }).filter(
    ({ model, out }) => out === 'fp32' && !own.includes(model),
  );
}

/** AMD's take none. A model that is not listed, such as `custom` or a typed card, has those of the GPUs beside it. */
export function hasParameter(entries: readonly ModelEntry[], base: string, name: string): boolean {
  if (isAmdName(base)) return false;
  const like = entries.find(({ model }) => model === base) ?? entries.find(({ kind }) => kind === 'fp4');
  return like === undefined || name in like.parameters;
}

/** Turing runs m8n8k4 as Volta does, so it is no generation of its own. */
const isOlderUnit = ({ model }: ModelEntry): boolean => model.endsWith('/m8n8k4');

/** The first GPU of each generation, through each instruction that changes its results, then the references. */
export function generations(entries: readonly ModelEntry[]): ModelEntry[] {
  const current = entries.filter(
    (entry) => entry.out === entries[0].out && entry.evidence.grade !== 'earlier' && !isOlderUnit(entry),
  );
  return current.filter(({ model, architecture }) => {
    const first = current.find((entry) => entry.architecture === architecture);
    return architecture === null || model.split('/')[0] === first?.model;
  });
}

/** Other names, such as most cards', are left for the library to judge. */
export const isListed = ({ models }: ModelsReport, base: string): boolean =>
  base === 'custom' || models.some((entry) => entry.model === base);
