export function groupBy<Item>(items: readonly Item[], key: (item: Item) => string | number): Item[][] {
  const keys = items.map(key);
  return [...new Set(keys)].map((wanted) => items.filter((_, index) => keys[index] === wanted));
}
