// The package's public entry. Every name here is a promise: test/host/surface.test.ts pins them.

export type { ModelEntry } from '../src/arithmetic/models/catalogue.js';
export { EngineError, InputError } from '../src/base/errors.js';
export type { Matrix, MatrixLike } from '../src/data/matrix/matrix.js';
export type { Example, VectorRow } from '../src/data/vector-row.js';
export type { Cause } from '../src/jobs/explain/cause.js';
export type { TraceRow, TraceStep } from '../src/jobs/explain/rows.js';
export type { Trace } from '../src/jobs/explain/trace.js';
export type { Schedule } from '../src/jobs/gemm/schedule.js';
export { sweepDistances } from '../src/jobs/sweep/distances.js';
export type { SweepComparison, SweepReport } from '../src/jobs/sweep/report.js';
export type { VerifyReport } from '../src/jobs/verify/checked-set.js';
export { dotManyBits, fromBits, toBits } from './api/bits.js';
export { type CheckReport, checkEngine } from './api/check.js';
export { type DotOptions, dot, dotBits, type ExplainOptions, type Explanation, explain } from './api/dot.js';
export { adapters, type EnginesReport, engines } from './api/engines.js';
export { type FitOptions, type FitReport, fit } from './api/fit.js';
export { type GemmOptions, type GemmReport, type GemmResult, gemm, gemmBits } from './api/gemm.js';
export { type HuntOptions, type HuntReport, hunt } from './api/hunt.js';
export { type MatchOptions, type MatchReport, match } from './api/match.js';
export { matrixBytes, readMatrix, writeMatrix } from './api/matrix.js';
export { merge } from './api/merge.js';
export { type ModelParameters, type ModelsReport, models } from './api/models.js';
export {
  type MultiwordCurve,
  type MultiwordOptions,
  type MultiwordReport,
  multiword,
} from './api/multiword.js';
export { multiwordFigures } from './api/multiword-figures.js';
export {
  type PlanOptions,
  type PlanReport,
  plan,
  type TableOptions,
  type TableReport,
  table,
} from './api/paper.js';
export { type ProbeOptions, type ProbeReport, probe } from './api/probe.js';
export { type SampleOptions, sample } from './api/sample.js';
export { type SlurmOptions, type SlurmReport, slurm } from './api/slurm.js';
export { type SweepOptions, type SweepProgress, sweep } from './api/sweep.js';
export { type VerifyOptions, verify } from './api/verify.js';
export { type VerifyDeviceOptions, type VerifyDeviceReport, verifyDevice } from './api/verify-device.js';
export type { Progress } from './options/running.js';
export type { ModelSpec } from './options/units.js';
