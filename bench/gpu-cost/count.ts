// The instructions that one thread executes, from a listing of AMD machine code and the trips of its loops.

/** Instructions `from` up to `to`. */
interface Span {
  readonly from: number;
  readonly to: number;
}

const holds = (outer: Span, inner: Span): boolean => outer.from <= inner.from && inner.to <= outer.to;
const sizeOf = ({ from, to }: Span): number => to - from;

/** Loops are in the order in which they begin. A branch is what a forward jump passes over. */
function outline(assembly: string): { length: number; loops: Span[]; branches: Span[] } {
  const labels = new Map<string, number>();
  const jumps: { after: number; label: string }[] = [];
  let length = 0;
  for (const line of assembly.split('\n')) {
    const [, label] = line.match(/^(BB\d+):/) ?? [];
    const [, target] = line.match(/^\ts_c?branch\w* (BB\d+)/) ?? [];
    if (label) labels.set(label, length);
    else if (/^\t\w/.test(line)) length++;
    if (target) jumps.push({ after: length, label: target });
  }
  const loops = new Map<string, Span>();
  const branches: Span[] = [];
  for (const { after, label } of jumps) {
    const target = labels.get(label) as number;
    if (target < after) loops.set(label, { from: target, to: after });
    else branches.push({ from: after, to: target });
  }
  return { length, loops: [...loops.values()].sort((x, y) => x.from - y.from || y.to - x.to), branches };
}

/**
 * One for each loop of the machine code, in the order in which they begin: its trips each time that it is reached.
 * The function is given the loops' sizes in instructions, for a kernel whose loops differ from chip to chip.
 */
export type Trips = readonly number[] | ((sizes: number[]) => readonly number[]);

/** Both sides of every branch count, but for the innermost branch around a loop of no trips: that is a rare path. */
export function countExecuted(assembly: string, given: Trips): number {
  const { length, loops, branches } = outline(assembly);
  const trips = typeof given === 'function' ? given(loops.map(sizeOf)) : given;
  if (trips.length !== loops.length) {
    const spans = loops.map(({ from, to }) => `${from}-${to}`).join(', ');
    throw new Error(`There are trips for ${trips.length} loops, but the loops are instructions ${spans}.`);
  }
  const runs = new Float64Array(length).fill(1);
  for (const [i, loop] of loops.entries()) {
    for (let at = loop.from; at < loop.to; at++) runs[at] *= trips[i];
    if (trips[i] > 0) continue;
    // A jump out of an outer loop is no branch around this one.
    const outer = loops.filter((other) => other !== loop && holds(other, loop));
    const around = branches.filter((span) => holds(span, loop) && outer.every((each) => holds(each, span)));
    const [rare] = around.sort((x, y) => sizeOf(x) - sizeOf(y));
    if (rare) runs.fill(0, rare.from, rare.to);
  }
  return runs.reduce((sum, count) => sum + count, 0);
}
