/** Work that stops often, so that the host can look at its AbortSignal. */
export type Pausing<Result> = Generator<void, Result>;

/** For work that is known to be short. */
export function finishNow<Result>(work: Pausing<Result>): Result {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}
