import type { GemmReport, Progress } from 'tcemu';
import { fileField } from '../controls/file-field.js';
import { type Form, row } from '../controls/form.js';
import { formatFields } from '../controls/format-fields.js';
import { modelField, modelListField } from '../controls/model-fields.js';
import { count, percent, plural, scientific } from '../draw/numbers.js';
import {
  actions,
  card,
  code,
  downloadButton,
  explainLink,
  note,
  reportButton,
  table,
} from '../draw/parts.js';
import { modelLabel } from '../kit/catalogue.js';
import { commandLine } from '../kit/command.js';
import { button, type Child, h } from '../kit/dom.js';
import { splitList } from '../kit/link.js';
import type { NamedFile, Product } from '../work/service.js';
import type { Run, View } from './view.js';

const MATRICES = ['A', 'B', 'C'];
const RARELY_SET = [
  'alpha',
  'beta',
  'transpose-a',
  'transpose-b',
  'promote',
  'split-k',
  'array-a',
  'array-b',
  'array-c',
  'bits',
];

const files: (NamedFile | undefined)[] = [];

function matrixField(form: Form, name: string, place: number): HTMLElement {
  const label = [
    h('strong', {}, name),
    files[place] ? `: ${files[place].name}` : `: drop a file${name === 'C' ? ', or none' : ''}`,
  ];
  const element = fileField(
    { name: `matrix-${name}`, label, buttons: [{ label: `Choose ${name}` }] },
    (chosen) => {
      // Several files at once fill this place and those after it.
      for (const [i, file] of chosen.slice(0, MATRICES.length - place).entries()) files[place + i] = file;
      form.submit();
    },
  );
  const onclick = (): void => {
    files[place] = undefined;
    form.submit();
  };
  if (name === 'C' && files[place]) element.append(button('Remove', onclick, { class: 'quiet' }));
  element.classList.add('slim');
  return element;
}

function accuracyCard({ model, error, comparisons }: GemmReport): HTMLElement {
  const errors = (of: GemmReport['error']): Child[] => [scientific(of?.normwise), scientific(of?.relative)];
  const rows = comparisons.map(({ against, mismatches, rate, worst, example, error: own }) => [
    modelLabel(against),
    ...errors(own),
    `${count(mismatches)} (${percent(rate, 3)})`,
    worst && [
      `${worst.ulps === null ? 'NaN' : plural(Math.abs(worst.ulps), 'ulp')} at (${worst.row}, ${worst.col}) `,
      example && explainLink(example, model, against),
    ],
  ]);
  const head = ['Model', 'Normwise error', 'Relative error', 'Elements that differ', 'Farthest apart'];
  return card(
    'Accuracy and agreement',
    table('Accuracy', head, [[modelLabel(model), ...errors(error), '', ''], ...rows], 'lrrr'),
    note(
      'Errors are measured from the binary64 product of the values as given. Rows and columns count from 0.',
    ),
    Boolean(error?.nonFinite) &&
      note(`Inf or NaN in ${plural(error?.nonFinite ?? 0, 'element')}, which the errors leave out.`),
  );
}

function productCard({ work }: Run, { report, corner, notes }: Product): HTMLElement {
  const { m, n, k } = report.shape;
  const rounded = Object.entries(report.rounding)
    .filter(([, counts]) => counts.rounded > 0)
    .map(
      ([name, { total, rounded, overflowed, zeroed }]) =>
        `${name.toUpperCase()}: ${count(rounded)} of ${count(total)} values were rounded to the format; ${count(overflowed)} overflowed and ${count(zeroed)} became zero.`,
    );
  const cells = corner.map((values, i) => [String(i), ...values.map((value) => code(value.toPrecision(9)))]);
  const save = (name: string): HTMLElement =>
    downloadButton(`Download ${name}`, name, () => work.productBytes(name));
  return card(
    `D on ${modelLabel(report.model)}: ${count(m)} × ${count(n)}, with k = ${count(k)}`,
    table(
      'The top left corner of D',
      ['Row', ...corner[0].map((_, col) => `Column ${col}`)],
      cells,
      'r'.repeat(1 + corner[0].length),
    ),
    [...notes, ...rounded].map((text) => note(text)),
    actions(
      save('D.npy'),
      save('D.csv'),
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
    ...Object.fromEntries(RARELY_SET.map((name) => [name, ''])),
  },

  controls: (form) => [
    MATRICES.map((name, place) => matrixField(form, name, place)),
    modelField(form, 'model', 'Model'),
    modelListField(form, 'against', 'Against'),
    formatFields(form),
    form.fold(
      'more',
      'More',
      RARELY_SET.some((name) => form.values[name]),
      row(form.text('alpha', 'α', '1'), form.text('beta', 'β', '1')),
      row(form.checkbox('transpose-a', 'Transpose A'), form.checkbox('transpose-b', 'Transpose B')),
      form.checkbox('bits', 'Files hold bit patterns (--bits)'),
      row(form.text('promote', 'Promote every', 'never'), form.text('split-k', 'Split k in', '1')),
      row(
        MATRICES.map((name) =>
          form.text(`array-${name.toLowerCase()}`, `Array in ${name}’s file`, 'the only one'),
        ),
      ),
    ),
  ],

  async run(run) {
    const { settings, engine } = run;
    const { 'array-a': arrayA, 'array-b': arrayB, 'array-c': arrayC, ...flags } = settings;
    const chosen = [arrayA, arrayB, arrayC].flatMap((array, i) => {
      const given = files[i];
      return given ? { file: given.file, name: array ? `${given.name}:${array}` : given.name } : [];
    });
    const isReady = files[0] !== undefined && files[1] !== undefined;
    const switches = {
      'transpose-a': flags['transpose-a'] !== '',
      'transpose-b': flags['transpose-b'] !== '',
      bits: flags.bits !== '',
    };
    const paths = isReady ? chosen.map(({ name }) => name) : ['A.npy', 'B.npy'];
    run.showCommands(
      commandLine(
        'gemm',
        {
          ...flags,
          against: splitList(flags.against),
          ...switches,
          engine,
          example: flags.against && 'worst.jsonl',
          output: 'D.npy',
        },
        paths,
      ),
    );
    if (!isReady)
      return run.wait(
        'Give A and B, and C if you have one, as .npy, .npz, .safetensors, .mat, CSV or text files.',
      );
    const onProgress = run.listen((progress: Progress) => run.showProgress(progress, 'products'));
    const product = await run.work.gemm(chosen, settings, engine, onProgress);
    run.ranOn(product.report.engine);
    run.show(productCard(run, product), accuracyCard(product.report));
  },
};
