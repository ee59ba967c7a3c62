import { at } from '../../src/base/errors.js';
import { readReport } from '../../src/jobs/sweep/read-report.js';
import type { SweepReport } from '../../src/jobs/sweep/report.js';
import { mergeParts } from '../../src/jobs/sweep/shards.js';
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
