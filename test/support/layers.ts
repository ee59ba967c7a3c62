// The order of the code's folders, and the search for imports that break it. docs/architecture.md has the table.

/** From the bottom up. A file may import from its own entry and from any entry before it in its list. */
const NODE_SIDE = [
  'src/base',
  'src/arithmetic/formats',
  'src/arithmetic/models',
  'src/arithmetic/reference',
  'src/data',
  'src/jobs',
  'host/generated',
  'host/platform',
  'host/files',
  'host/options',
  'host/pacing',
  'host/engines',
  'host/matrix',
  'host/device',
  'host/jobs',
  'host/api',
  'host/index.ts',
  'host/cli',
];
const PAGE = ['web/kit', 'web/work', 'web/controls', 'web/draw', 'web/views', 'web/app', 'web/main.ts'];
const STACKS = [NODE_SIDE, PAGE, ['shaders/simd']];

function placeOf(file) {
  for (const stack of STACKS) {
    const height = stack.findIndex((layer) => file === layer || file.startsWith(`${layer}/`));
    if (height >= 0) return { stack, height };
  }
  return undefined;
}

/** `imports` maps each file to the files that it imports. */
export function upwardImports(imports) {
  return Object.entries(imports).flatMap(([file, targets]) => {
    const own = placeOf(file);
    if (own === undefined) return [`${file} is in no layer`];
    const isBelow = (other) => other?.stack === own.stack && other.height <= own.height;
    return targets.filter((target) => !isBelow(placeOf(target))).map((target) => `${file} imports ${target}`);
  });
}

/** One circle for each edge that closes one. */
export function circlesIn(imports) {
  const [finished, circles] = [new Set(), []];
  const visit = (node, path) => {
    if (path.includes(node)) circles.push([...path.slice(path.indexOf(node)), node].join(' → '));
    if (path.includes(node) || finished.has(node)) return;
    for (const next of imports[node] ?? []) visit(next, [...path, node]);
    finished.add(node);
  };
  for (const node of Object.keys(imports)) visit(node, []);
  return circles;
}

/** The same graph between the jobs' folders, such as src/jobs/fit, which share a layer. */
export function importsBetweenJobs(imports) {
  const jobOf = (file) => /^\w+\/jobs\/[^/]+/.exec(file)?.[0];
  const graph = {};
  for (const [file, targets] of Object.entries(imports).filter(([file]) => jobOf(file))) {
    const others = targets.map(jobOf).filter((job) => job && job !== jobOf(file));
    graph[jobOf(file)] = [...new Set([...(graph[jobOf(file)] ?? []), ...others])];
  }
  return graph;
}
