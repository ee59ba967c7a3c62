import type { GemmReport, Progress } from 'tcemu';
import { formatFields } from '../controls/format-fields.js';
import { MatrixSlots, scaleNames } from '../controls/matrix-slots.js';
import { modelField, modelListField } from '../controls/model-fields.js';
import { scaleFields, scheduleFields } from '../controls/schedule-fields.js';
import { count, percent, place, plural, scientific, shapeText } from '../draw/numbers.js';
import {
  actions,
  card,
  code,
  downloadButton,
  explainLink,
  note,
  otherFp8Note,
  reportButton,
  table,
} from '../draw/parts.js';
import { remarkList, scheduleCard } from '../draw/schedule.js';
import { modelLabel } from '../kit/catalogue.js';
import { commandLine } from '../kit/command.js';
import type { Child } from '../kit/dom.js';
import { FORMAT_SETTINGS } from '../kit/formats.js';
import { splitList } from '../kit/link.js';
import { flagsOfSettings, QUANTISING_SETTINGS, SCHEDULE_SETTINGS, unset } from '../kit/schedule.js';
import type { Product } from '../work/service.js';
import type { Run, View } from './view.js';

const DOWNLOADS = ['D.npy', 'D.npz', 'D.safetensors', 'D.mat'];

const slots = new MatrixSlots(['A', 'B', 'C']);

function accuracyCard(report: GemmReport): HTMLElement {
  const { model, error, comparisons, quantising } = report;
  const errors = (of: GemmReport['error']): Child[] => [scientific(of?.normwise), scientific(of?.relative)];
  const rows = comparisons.map(({ against, mismatches, rate, bothNaN, worst, example, error: own }) => [
    modelLabel(against),
    ...errors(own),
    [
      `${count(mismatches)} (${percent(rate, 3)})`,
      bothNaN !== undefined && note(`and ${count(bothNaN)} both NaN`),
    ],
    worst && [
      `${worst.ulps === null ? 'NaN' : plural(Math.abs(worst.ulps), 'ulp')} at ${place(worst)} `,
      example && explainLink({ ...report, against }, example),
    ],
  ]);
  const parts = quantising?.error
    ? [
        ['… quantising alone', ...errors(quantising.error), '', ''],
        ['… the unit alone', ...errors(quantising.unitError), '', ''],
      ]
    : [];
  const head = ['Model', 'Normwise error', 'Relative error', 'Elements that differ', 'Farthest apart'];
  return card(
    'Accuracy and agreement',
    table('Accuracy', head, [[modelLabel(model), ...errors(error), '', ''], ...parts, ...rows], 'lrrr'),
    note(
      'Errors are measured from the binary64 product of the values as given. Rows and columns count from 0.',
    ),
    comparisons.map(({ against, in: input }) => input && otherFp8Note(model, report.in, against, input)),
    comparisons.some(({ bothNaN }) => bothNaN) &&
      note(
        'Where both give NaN, each vendor writes it with its own bits. That is not counted as a difference.',
      ),
    parts.length > 0 &&
      note(
        'Quantising alone is the binary64 product of the quantised values. The unit alone is D against that.',
      ),
    Boolean(error?.nonFinite) &&
      note(`Inf or NaN in ${plural(error?.nonFinite ?? 0, 'element')}, which the errors leave out.`),
  );
}

/** The leading indices of a stack's matrix, from its place in the stack. */
function indicesOf(item: number, batch: readonly number[]): number[] {
  return batch.map(
    (size, axis) => Math.floor(item / batch.slice(axis + 1).reduce((x, y) => x * y, 1)) % size,
  );
}

function cornerTable(corner: number[][], item: number, batch?: readonly number[]): HTMLElement {
  const name = batch ? `D[${indicesOf(item, batch).join(', ')}]` : 'D';
  return table(
    `The top left corner of ${name}`,
    [batch ? `Row of ${name}` : 'Row', ...corner[0].map((_, col) => `Column ${col}`)],
    corner.map((values, i) => [String(i), ...values.map((value) => code(value.toPrecision(9)))]),
    'r'.repeat(1 + corner[0].length),
  );
}

function quantisingNotes({ quantising }: GemmReport): string[] {
  if (quantising === undefined) return [];
  const { rule, tensorScaleA, tensorScaleB } = quantising;
  return [
    rule ? `Quantised by the rule ${rule}.` : 'A and B came quantised.',
    ...(tensorScaleA !== 1 || tensorScaleB !== 1
      ? [
          `The tensor scales are ${tensorScaleA.toPrecision(9)} for A and ${tensorScaleB.toPrecision(9)} for B.`,
        ]
      : []),
  ];
}

function productCard({ work }: Run, { report, corners, notes }: Product): HTMLElement {
  const { shape, store, out } = report;
  const rounded = Object.entries(report.rounding)
    .filter(([, counts]) => counts.rounded > 0)
    .map(
      ([name, { total, rounded, overflowed, zeroed }]) =>
        `${name.toUpperCase()}: ${count(rounded)} of ${count(total)} values were rounded to the format; ${count(overflowed)} overflowed and ${count(zeroed)} became zero.`,
    );
  const save = (name: string): HTMLElement =>
    downloadButton(`Download ${name}`, name, () => work.productBytes(name));
  return card(
    `D on ${modelLabel(report.model)}: ${shapeText(shape)}${store === out ? '' : `, stored as ${store}`}`,
    corners.map((corner, item) => cornerTable(corner, item, shape.batch)),
    [...notes, ...quantisingNotes(report), ...rounded].map((text) => note(text)),
    remarkList(report.remarks),
    actions(
      DOWNLOADS.map(save),
      // Text has no third dimension.
      !shape.batch && save('D.csv'),
      reportButton('gemm', () => report),
    ),
  );
}

export const gemmView: View = {
  name: 'gemm',
  tab: 'Files',
  title: 'Multiply',
  lead: 'Compute D = αAB + βC from your own matrices, with the bits of a tensor core. Your files are read in this browser, and go nowhere.',
  action: 'Multiply',
  defaults: {
    model: 'h100',
    against: 'a100',
    in: 'fp16',
    out: 'fp32',
    ...unset([...FORMAT_SETTINGS, ...SCHEDULE_SETTINGS, ...QUANTISING_SETTINGS, ...slots.settingNames]),
  },

  controls: (form) => [
    slots.matrixFields(form),
    modelField(form, 'model', 'Model'),
    modelListField(form, 'against', 'Against', { acrossFp8: true }),
    formatFields(form, undefined, { acrossFp8: true }),
    scheduleFields(form),
    scaleFields(form, slots),
    slots.readingFields(form),
  ],

  async run(run) {
    const { settings, engine } = run;
    const files = slots.chosen(settings);
    const { A, B, C } = files;
    const flags = {
      ...flagsOfSettings(settings),
      ...scaleNames(files),
      against: splitList(settings.against),
      engine,
      example: settings.against && 'worst.jsonl',
      output: 'D.npy',
    };
    run.showCommands(
      commandLine('gemm', flags, A && B ? [A.name, B.name, ...(C ? [C.name] : [])] : ['A.npy', 'B.npy']),
    );
    if (!(A && B))
      return run.wait(
        'Give A and B, and C if you have one, as .npy, .npz, .safetensors, .mat, CSV or text files.',
      );
    const onProgress = run.listen((progress: Progress) => run.showProgress(progress, 'products'));
    const product = await run.work.gemm(files, settings, engine, onProgress);
    run.ranOn(product.report.engine);
    run.show(productCard(run, product), scheduleCard(product.report), accuracyCard(product.report));
  },
};
