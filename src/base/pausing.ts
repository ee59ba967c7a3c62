/** Work that stops often, so that the host can look at its AbortSignal. */
export type Pausing<Result> = Generator<void, Result>;
