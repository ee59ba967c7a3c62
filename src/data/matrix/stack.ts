// Stacks of matrices, broadcast against each other as in numpy.matmul.
import { InputError } from '../../base/errors.js';
import { itemCount, type View } from './matrix.js';

/** The leading dimensions of the result. `views` are by name, for the refusal. */
export function broadcastBatch(views: Record<string, View | undefined>): number[] {
  const stacks = Object.entries(views).flatMap(([name, view]) =>
    view?.batch ? [{ name, batch: view.batch }] : [],
  );
  const depth = Math.max(0, ...stacks.map(({ batch }) => batch.length));
  return Array.from({ length: depth }, (_, axis) => {
    const sides = new Set(stacks.map(({ batch }) => batch[axis - depth + batch.length] ?? 1));
    sides.delete(1);
    if (sides.size <= 1) return [...sides][0] ?? 1;
    const described = stacks
      .map(({ name, batch }) => `${name} is a stack of ${batch.join('×')}`)
      .join(' and ');
    throw new InputError(`${described}, but stacks must agree in each dimension that is not 1.`);
  });
}

/** An item's place in each dimension. */
export function batchIndex(batch: readonly number[], item: number): number[] {
  return batch.map((side, axis) => Math.floor(item / itemCount({ batch: batch.slice(axis + 1) })) % side);
}

/** The matrix that each item of `batch` takes from `view`. One that several share is the same object. */
export function itemsOf(view: View, batch: readonly number[]): View[] {
  const { batch: own = [], ...matrix } = view;
  const size = view.rows * view.cols;
  const items = Array.from({ length: itemCount(view) }, (_, i) => ({
    ...matrix,
    data: view.data.subarray(i * size, (i + 1) * size),
  }));
  return Array.from({ length: itemCount({ batch }) }, (_, item) => {
    const index = batchIndex(batch, item).slice(batch.length - own.length);
    return items[own.reduce((place, side, axis) => place * side + (index[axis] % side), 0)];
  });
}
