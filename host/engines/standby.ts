import { CompileError, type Engine, type EngineName } from './engine.js';

type Call = <T>(work: (engine: Engine) => Promise<T>) => Promise<T>;

/**
 * `first`, until a kernel does not compile on it. That call and all later ones go to the engine that `next` gives.
 * `small` may give another engine for small work.
 */
export function withStandby(
  first: Engine,
  next: (cause: CompileError) => Promise<Engine>,
  small: () => Promise<Engine | undefined>,
): Engine {
  const answered = new Set<EngineName>();
  let current = first;
  let standby: Promise<Engine> | undefined;

  const callOn =
    (engine: Engine): Call =>
    async (work) => {
      const result = await work(engine);
      if (result !== undefined) answered.add(engine.name);
      return result;
    };

  const call: Call = async (work) => {
    if (standby) current = await standby;
    const engine = current;
    try {
      return await callOn(engine)(work);
    } catch (error) {
      if (engine !== first || !(error instanceof CompileError)) throw error;
      standby ??= next(error);
      return call(work);
    }
  };

  const front = (behind: () => Engine, through: Call): Engine => ({
    get name() {
      return behind().name;
    },
    get description() {
      return behind().description;
    },
    get slots() {
      return behind().slots;
    },
    answered,
    evaluate: (unit, batch) => through((engine) => engine.evaluate(unit, batch)),
    multiply: (unit, tile) => through((engine) => engine.multiply(unit, tile)),
    multiplyWhole: (product, advance) => through(async (engine) => engine.multiplyWhole?.(product, advance)),
    tally: (job, range) => through((engine) => engine.tally(job, range)),
    async forSmallWork() {
      const other = await small();
      return other ? front(() => other, callOn(other)) : this;
    },
    // All the engines are on loan.
    close: () => undefined,
  });
  return front(() => current, call);
}
