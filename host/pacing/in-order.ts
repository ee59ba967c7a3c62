/** Keeps `slots` tasks in flight, and yields their results in the tasks' order. */
export async function* inOrder<T>(tasks: Iterable<() => Promise<T>>, slots: number): AsyncGenerator<T> {
  const running: Promise<T>[] = [];
  try {
    for (const task of tasks) {
      const result = task();
      // Its failure is reported when its turn comes.
      result.catch(() => undefined);
      running.push(result);
      if (running.length >= slots) yield await (running.shift() as Promise<T>);
    }
    while (running.length > 0) yield await (running.shift() as Promise<T>);
  } finally {
    await Promise.allSettled(running);
  }
}

export function* tasksFor<Item, Result>(
  items: Iterable<Item>,
  work: (item: Item) => Promise<Result>,
): Generator<() => Promise<Result>> {
  for (const item of items) yield () => work(item);
}
