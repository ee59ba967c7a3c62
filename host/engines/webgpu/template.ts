// The three things that WGSL cannot say, marked by comments in shaders/wgsl.

/** Gives the `_M` names of a piece of WGSL the number of one model. */
export function forModel(text: string, index: number): string {
  return text.replace(/_M\b/g, `_${index}`);
}

/** Repeats each `@each-model` region for every model, and each `@each-other-model` region for all but the first. */
export function repeatForModels(text: string, count: number): string {
  return text.replace(/\/\/ @each-(other-)?model\n([\s\S]*?)\/\/ @end/g, (_, others, body) =>
    Array.from({ length: count }, (_, index) => (others && index === 0 ? '' : forModel(body, index))).join(
      '',
    ),
  );
}

/**
 * Writes out the loops marked `@unroll` whose bound is in `counts`. With constant indices their arrays become
 * registers, whatever the driver thinks of unrolling.
 */
export function unroll(text: string, counts: Readonly<Record<string, number>>): string {
  const loop = /^( *)for \(var (\w+) = 0u; \2 < (\w+); \2\+\+\) \{ \/\/ @unroll\n([\s\S]*?)^\1\}/gm;
  return text.replace(loop, (whole, _, name, bound, body) =>
    bound in counts
      ? Array.from({ length: counts[bound] }, (_, i) => `{ const ${name} = ${i}u;\n${body}}`).join('\n')
      : whole,
  );
}
