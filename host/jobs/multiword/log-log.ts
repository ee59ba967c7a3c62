// Log-log panels side by side with shared axes and one legend, as an SVG document.

export interface Series {
  readonly name: string;
  /** A point whose y is null or not positive breaks the line. */
  readonly points: readonly { readonly x: number; readonly y: number | null }[];
}

export interface Figure {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly panels: readonly { readonly title: string; readonly series: readonly Series[] }[];
}

const PANEL = { width: 270, height: 230, gapX: 34, gapY: 78, perRow: 3 };
const MARGIN = { left: 76, right: 20, top: 62 };
const LEGEND = { line: 20, sample: 40, letter: 7.5, gap: 22 };
const MAX_TICKS = 10;

/** Colours that stay apart with colour blindness, and open marks that show through each other where curves meet. */
const COLOURS = ['#000000', '#009e73', '#0072b2', '#d55e00', '#cc79a7', '#e69f00', '#56b4e9'];
const MARKS = [
  'm-4 -4h8v8h-8z',
  'm0 -4.5l4.2 7.5h-8.4z',
  'm-3 -3l6 6m0 -6l-6 6',
  'm-2.6 0a2.6 2.6 0 1 0 5.2 0a2.6 2.6 0 1 0 -5.2 0',
  'm0 -4l4 4l-4 4l-4 -4z',
];

interface Axis {
  readonly decades: number[];
  /** From 0 to 1. */
  place(log: number): number;
}

const short = (value: number): number => Number(value.toFixed(1));

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function label(x: number, y: number, markup: string, attributes = 'text-anchor="middle"'): string {
  return `<text x="${short(x)}" y="${short(y)}" ${attributes}>${markup}</text>`;
}

function axisOf(values: readonly number[]): Axis {
  const logs = values.length > 0 ? values.map(Math.log10) : [0];
  const low = Math.floor(logs.reduce((least, log) => Math.min(least, log)));
  const high = Math.ceil(logs.reduce((most, log) => Math.max(most, log), low + 1));
  const step = Math.ceil((high - low) / MAX_TICKS);
  const decades = Array.from(
    { length: Math.floor((high - low) / step) + 1 },
    (_, index) => low + index * step,
  );
  return { decades, place: (log) => (log - low) / (high - low) };
}

function stroke(style: number, line: string, marks: readonly string[]): string {
  const markPath = marks.map((place) => `M${place}${MARKS[style % MARKS.length]}`).join('');
  const colour = COLOURS[style % COLOURS.length];
  return `<g fill="none" stroke="${colour}"><path d="${line}" stroke-width="1.4"/><path d="${markPath}"/></g>`;
}

function curve({ points }: Series, style: number, x: Axis, y: Axis): string {
  const places = points.map((point) =>
    point.y
      ? `${short(PANEL.width * x.place(Math.log10(point.x)))} ${short(PANEL.height * (1 - y.place(Math.log10(point.y))))}`
      : '',
  );
  const line = places.map((place, index) => place && `${places[index - 1] ? 'L' : 'M'}${place}`).join('');
  return stroke(style, line, places.filter(Boolean));
}

function frame(x: Axis, y: Axis, hasYTicks: boolean): string[] {
  const { width, height } = PANEL;
  const power = (decade: number): string =>
    `10<tspan dy="-5" font-size="9">${String(decade).replace('-', '−')}</tspan>`;
  const across = x.decades.map((decade) => short(width * x.place(decade)));
  const down = y.decades.map((decade) => short(height * (1 - y.place(decade))));
  const grid = [
    ...across.map((place) => `M${place} 0v${height}`),
    ...down.map((place) => `M0 ${place}h${width}`),
  ];
  return [
    `<path d="${grid.join('')}" stroke="#e2e2e2"/>`,
    `<rect width="${width}" height="${height}" fill="none" stroke="#555"/>`,
    ...x.decades.map((decade, index) => label(across[index], height + 19, power(decade))),
    ...(hasYTicks ? y.decades : []).map((decade, index) =>
      label(-6, down[index] + 4, power(decade), 'text-anchor="end"'),
    ),
  ];
}

function legend(names: readonly string[], top: number, width: number): { parts: string[]; bottom: number } {
  let [x, y] = [MARGIN.left, top];
  const parts = names.flatMap((name, style) => {
    const length = LEGEND.sample + name.length * LEGEND.letter;
    if (x > MARGIN.left && x + length > width) [x, y] = [MARGIN.left, y + LEGEND.line];
    const entry = [
      stroke(style, `M${x} ${y}h32`, [`${x + 16} ${y}`]),
      label(x + LEGEND.sample, y + 4, escaped(name), ''),
    ];
    x += length + LEGEND.gap;
    return entry;
  });
  return { parts, bottom: y + LEGEND.line };
}

export function logLogSvg({ title, xLabel, yLabel, panels }: Figure): string {
  const all = panels.flatMap((panel) => panel.series);
  const names = [...new Set(all.map((series) => series.name))];
  const points = all.flatMap((series) => series.points);
  const x = axisOf(points.map((point) => point.x));
  const y = axisOf(points.flatMap((point) => (point.y ? [point.y] : [])));
  const [stepX, stepY] = [PANEL.width + PANEL.gapX, PANEL.height + PANEL.gapY];
  const plotWidth = Math.min(panels.length, PANEL.perRow) * stepX - PANEL.gapX;
  const longestName = Math.max(...names.map((name) => LEGEND.sample + name.length * LEGEND.letter));
  const width = MARGIN.left + Math.max(plotWidth, longestName) + MARGIN.right;

  const drawn = panels.flatMap((panel, index) => {
    const column = index % PANEL.perRow;
    return [
      `<g transform="translate(${MARGIN.left + column * stepX} ${MARGIN.top + Math.floor(index / PANEL.perRow) * stepY})">`,
      ...frame(x, y, column === 0),
      label(PANEL.width / 2, -10, escaped(panel.title), 'text-anchor="middle" font-size="13"'),
      label(PANEL.width / 2, PANEL.height + 37, escaped(xLabel)),
      ...(column === 0
        ? [label(-PANEL.height / 2, -52, escaped(yLabel), 'text-anchor="middle" transform="rotate(-90)"')]
        : []),
      ...panel.series.map((series) => curve(series, names.indexOf(series.name), x, y)),
      '</g>',
    ];
  });
  const { parts, bottom } = legend(
    names,
    MARGIN.top + Math.ceil(panels.length / PANEL.perRow) * stepY - 16,
    width,
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${bottom}" viewBox="0 0 ${width} ${bottom}" role="img" font-family="sans-serif" font-size="12">`,
    `<title>${escaped(title)}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    label(MARGIN.left, 24, escaped(title), 'font-size="15" font-weight="bold"'),
    ...drawn,
    ...parts,
    '</svg>\n',
  ].join('\n');
}
