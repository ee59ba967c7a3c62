// `match` on a user's files, where D may hold bit patterns of a format that was not stated.
import { type MatchOptions, type MatchReport, match } from 'tcemu';
import type { Settings } from '../kit/link.js';
import { type MatrixFiles, type NamedFile, readEachWay, readOperands } from './operands.js';

const STORES = ['fp32', 'bf16', 'fp16', 'e5m2', 'e4m3'];

export interface Matched {
  report: MatchReport;
  notes: string[];
}

export async function matchFiles(
  files: MatrixFiles,
  given: Settings,
  running: Partial<MatchOptions>,
): Promise<Matched> {
  const { a, b, options, notes } = await readOperands(files, given);
  const open =
    given.in === 'fp64'
      ? ['fp64']
      : STORES.toSorted((x, y) => Number(y === given.in) - Number(x === given.in));
  const readings = await readEachWay(files.D as NamedFile, given.store ? [given.store] : open, given);
  const isOpen = readings.length > 1;
  const tried: Matched[] = [];
  for (const { format, matrix } of readings) {
    const known = {
      ...options,
      ...running,
      model: given.model || undefined,
      ...(isOpen && { store: format }),
    };
    const report = await match(a, b, matrix, known);
    const taken = isOpen ? [`D's bit patterns were taken as ${format}, which fits the product best.`] : [];
    tried.push({ report, notes: [...notes, ...matrix.notes, ...taken] });
    if (report.suspectCount === 0) break;
  }
  return tried.reduce((best, next) => (next.report.suspectCount < best.report.suspectCount ? next : best));
}
