import { CompileError, type Engine, type EngineName } from './engine.js';

/** `first`, until a kernel does not compile on it. That call and all later ones go to the engine that `next` gives. */
export function withStandby(first: Engine, next: (cause: CompileError) => Promise<Engine>): Engine {
  const answered = new Set<EngineName>();
  let current = first;
  let standby: Promise<Engine> | undefined;

  async function call<T>(work: (engine: Engine) => Promise<T>): Promise<T> {
    if (standby) current = await standby;
    const engine = current;
    try {
      const result = await work(engine);
      answered.add(engine.name);
      return result;
    } catch (error) {
      if (engine !== first || !(error instanceof CompileError)) throw error;
      standby ??= next(error);
      return call(work);
    }
  }

  return {
    get name() {
      return current.name;
    },
    get description() {
      return current.description;
    },
    get slots() {
      return current.slots;
    },
    answered,
    evaluate: (unit, batch) => call((engine) => engine.evaluate(unit, batch)),
    multiply: (unit, tile) => call((engine) => engine.multiply(unit, tile)),
    tally: (job, range) => call((engine) => engine.tally(job, range)),
    // Both engines are on loan.
    close: () => undefined,
  };
}
