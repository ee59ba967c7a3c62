// The merge job needs every shard, so an array of the user's own must leave none undone.
import { InputError, quote } from '../../../src/base/errors.js';
import type { SortedOptions } from './options.js';

/** `tasks` is in sbatch's notation: 0-15:4,17%2. `isDone` lets a second submission name only the tasks that failed. */
export function checkArray(
  { source, tasks }: NonNullable<SortedOptions['array']>,
  shards: number,
  isDone: (shard: number) => boolean,
): void {
  const refusal = (fault: string): InputError =>
    new InputError(
      `${source} ${quote(tasks)} ${fault}. With --shards ${shards} the tasks are 0-${shards - 1}; 0-${shards - 1}%8 runs 8 at a time.`,
    );
  const named = new Set<number>();
  const list = tasks.replace(/%\d+$/, '').replace(/^\[(.*)\]$/, '$1');
  for (const piece of list.split(',')) {
    const match = /^(\d+)(?:-(\d+)(?::(\d+))?)?$/.exec(piece);
    if (match === null) throw refusal('is no list of tasks');
    const [first, last, step] = [match[1], match[2] ?? match[1], match[3] ?? 1].map(Number);
    if (last < first || step === 0) throw refusal('is no list of tasks');
    for (let task = first; task <= last; task += step) {
      if (task >= shards) throw refusal(`names task ${task}, which has no shard`);
      named.add(task);
    }
  }
  for (let shard = 0; shard < shards; shard++) {
    if (!named.has(shard) && !isDone(shard))
      throw refusal(`leaves out shard ${shard}, so the merge would fail`);
  }
}
