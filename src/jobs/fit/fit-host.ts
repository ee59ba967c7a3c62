// What a fit needs from outside src/: the device, an engine, and a turn for the event loop. host/jobs/fit supplies it.
import type { Batch } from '../../arithmetic/formats/batch.js';
import type { Formats } from '../../arithmetic/formats/format.js';
import type { Words } from '../../arithmetic/formats/words.js';
import type { Case } from '../../data/case.js';
import type { Range } from '../../data/sampling/ensembles.js';
import type { SweepJob } from '../../data/tally/tally.js';
import type { Evaluate } from './transcript.js';

export interface FitHost {
  readonly formats: Formats;
  /** The device's results. Each call starts it anew, which may take a second, so ask seldom. */
  ask(batch: Batch): Promise<Words>;
  readonly evaluate: Evaluate;
  /** The first few samples of a range on which a job's two models differ. */
  compare(job: SweepJob, range: Range): Promise<Case[]>;
  /** Lets progress show, and throws if the run was aborted. */
  breathe(): Promise<void>;
}
