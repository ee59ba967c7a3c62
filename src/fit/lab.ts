// What a fit needs from the host: the device, an engine, and a turn for the event loop.
import type { Batch } from '../batch.js';
import type { Formats } from '../formats/format.js';
import type { Words } from '../formats/words.js';
import type { Case } from '../hunt/case.js';
import type { Range } from '../sampling/ensembles.js';
import type { SweepJob } from '../tally/tally.js';
import type { Evaluate } from './evidence.js';

export interface Lab {
  readonly formats: Formats;
  /** Starts the device once. That may take a second, so ask seldom. */
  ask(batch: Batch): Promise<Words>;
  readonly evaluate: Evaluate;
  /** The first few samples of a range on which a job's two models differ. */
  compare(job: SweepJob, range: Range): Promise<Case[]>;
  breathe(): Promise<void>;
}
