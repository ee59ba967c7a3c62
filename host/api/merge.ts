import { at } from '../../src/errors.js';
import { readReport } from '../../src/sweep/read-report.js';
import type { SweepReport } from '../../src/sweep/report.js';
import { mergeParts } from '../../src/sweep/shards.js';
import { readJsonFile } from '../files/json.js';

/** The report of a whole sweep from those of its parts, in any order. In Node a part may be a path. */
export function merge(parts: readonly (SweepReport | string)[]): SweepReport {
  return mergeParts(
    parts.map((part, i) => {
      const [name, stored] = typeof part === 'string' ? [part, readJsonFile(part)] : [`parts[${i}]`, part];
      return { name, report: at(name, () => readReport(stored)) };
    }),
  );
}
