const Z_95 = 1.959963984540054;

/** Wilson's 95% score interval for a proportion. It stays honest at a count of zero. */
export function wilsonInterval(count: number, samples: number): [number, number] {
  if (samples === 0) return [0, 1];
  const squared = Z_95 * Z_95;
  const centre = (count + squared / 2) / (samples + squared);
  const radius =
    (Z_95 / (samples + squared)) * Math.sqrt((count * (samples - count)) / samples + squared / 4);
  return [count === 0 ? 0 : centre - radius, count === samples ? 1 : centre + radius];
}
