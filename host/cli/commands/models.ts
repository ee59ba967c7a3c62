import type { Command } from 'commander';
import { formatsOf, inputText } from '../../../src/arithmetic/formats/formats.js';
import type { ModelEntry } from '../../../src/arithmetic/models/catalogue.js';
import type { StagedModel } from '../../../src/arithmetic/models/model.js';
import { PARAMETER_NAMES } from '../../../src/arithmetic/models/model.js';
import { defaultParameters } from '../../../src/arithmetic/models/resolve.js';
import { type ModelsReport, models } from '../../api/models.js';
import type { ModelOptions } from '../../options/units.js';
import { describeUnits } from '../describe-units.js';
import * as flag from '../options.js';
import { printReport, table } from '../output.js';

const COLUMNS = ['blockSize', 'extraBits', 'minExponent', 'rounding'] as const;

const KINDS: Record<Exclude<ModelEntry['kind'], 'block'>, string> = {
  fp4: '64 products a block, as four exact sums of 16',
  fused: 'fused: a block is summed exactly',
  tree: 'tree: IEEE fp32 operations, subnormals flushed',
  staged: 'staged: the products first, then c',
  fma: 'a chain of IEEE fused multiply-adds',
  exact: 'no error but one rounding',
};

const GROUPINGS = { one: '', parity: '; even and odd products apart', runs: '; runs of 8 apart' };

const isOfAmd = ({ architecture }: ModelEntry): boolean => Boolean(architecture?.startsWith('cdna'));

/** Each line under the table, with the rows that call for it. */
const FOOTERS: Record<string, (entry: ModelEntry) => boolean> = {
  'Unless its row says otherwise, a block model has: alignRounding=rz products=denormalised addC=early, no interleave or widening, subnormals kept.':
    ({ kind }) => kind === 'block',
  'A is sparse: blockSize counts the products that it stores.': ({ sparse }) => Boolean(sparse),
  'The NVIDIA models are those of Khattak and Mikaitis, "Accurate Models of NVIDIA Tensor Cores" (arXiv 2512.07004).':
    (entry) => !isOfAmd(entry),
  'Block scales and sparsity extend them, by the results of others that docs/models.md lists.': (entry) =>
    Boolean(entry.sparse || formatsOf(entry).scaleKind),
  "The AMD models follow Khattak, Mikaitis and Graziani (arXiv 2609.14845), and AMD's own data.": isOfAmd,
};

/** What the columns leave unsaid. */
function remarks({ kind, parameters, ...entry }: ModelEntry): string {
  const { grouping = 'one' } = parameters as Partial<StagedModel>;
  if (kind !== 'block') return KINDS[kind] + GROUPINGS[grouping];
  const usual = defaultParameters(formatsOf(entry));
  const unusual = PARAMETER_NAMES.filter(
    (name) => !COLUMNS.some((column) => column === name) && parameters[name] !== usual[name],
  );
  return unusual.map((name) => `${name}=${parameters[name]}`).join(' ');
}

/** Joins the rows that agree in all but one cell. */
function joinRows(rows: readonly string[][], column: number): string[][] {
  const joined = new Map<string, string[]>();
  for (const row of rows) {
    const key = JSON.stringify(row.toSpliced(column, 1));
    const before = joined.get(key);
    joined.set(key, before ? row.with(column, `${before[column]} ${row[column]}`) : row);
  }
  return [...joined.values()];
}

function describeModels(report: ModelsReport): string[] {
  const notes = [...new Set(report.models.flatMap((entry) => entry.evidence.notes))];
  const rows = report.models.map((entry) => {
    const { parameters, evidence } = entry;
    const cells = COLUMNS.map((name) => String(parameters[name] ?? (name in parameters ? 'none' : '')));
    const marks = evidence.notes.map((note) => notes.indexOf(note) + 1).join(',');
    return [
      entry.card ? `${entry.card} as ${entry.model}` : entry.model,
      inputText({ ...entry, sparse: false }),
      entry.out,
      ...cells,
      `${evidence.grade}${marks && ` [${marks}]`}`,
      remarks(entry),
    ];
  });
  const used = Object.entries(report.grades).filter(([grade]) =>
    report.models.some((entry) => entry.evidence.grade === grade),
  );
  return [
    ...table(
      [['model', 'in', 'out', ...COLUMNS, 'evidence', ''], ...joinRows(joinRows(rows, 1), 0)],
      'lllrrr',
    ),
    '',
    ...table([...used, ...notes.map((note, i) => [`[${i + 1}]`, note])]),
    '',
    ...Object.entries(FOOTERS).flatMap(([footer, concerns]) =>
      report.models.some(concerns) ? [footer] : [],
    ),
  ];
}

export function registerModels(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'models',
      summary: "list the units, or a card's parameters and evidence",
      example: 'tcemu models --model h100 --in e4m3',
      options: [flag.modelOption(), flag.formatOptions({ required: false }), flag.jsonOption()],
    })
    .action((flags: Partial<ModelOptions> & flag.JsonFlag) => {
      const isBare = [flags.model, flags.in, flags.out, flags.sparse].every((given) => given === undefined);
      printReport(flags, models(flags), isBare ? describeUnits : describeModels);
    });
}
