// Questions put to the list of models.
import type { ModelEntry, ModelsReport } from 'tcemu';

export const distinct = <Item>(items: readonly Item[]): Item[] => [...new Set(items)];

export const baseOf = (model: string): string => model.split(',')[0];

/** h100/mma.sync as H100/mma.sync. Reference models and parameters stay as they are typed. */
export const modelLabel = (model: string): string =>
  model.replace(/^[a-z]+\d+s?\b/, (gpu) => gpu.toUpperCase());

export const generationLabel = ({ architecture }: ModelEntry): string =>
  architecture === null ? 'Reference' : architecture[0].toUpperCase() + architecture.slice(1);

export const inputFormats = ({ models }: ModelsReport): string[] => distinct(models.map((entry) => entry.in));

/** The models that take an input format, on each output. With mixed formats, A's decides. */
export function entriesFor({ models }: ModelsReport, input: string): ModelEntry[] {
  return models.filter((entry) => entry.in === input.split(',')[0]);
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
