import { type Command, Option } from 'commander';
import { describeCounterparts } from '../../../src/arithmetic/formats/counterpart.js';
import type { Format } from '../../../src/arithmetic/formats/format.js';
import { formatName } from '../../../src/arithmetic/formats/format.js';
import { formatNames, formatsOf } from '../../../src/arithmetic/formats/formats.js';
import { describeRounding } from '../../../src/arithmetic/formats/quantise.js';
import { InputError } from '../../../src/base/errors.js';
import { formatsOfRow, parseRow, toRow } from '../../../src/data/vector-row.js';
import { type DotReport, dotReport, type ExplainOptions, explain } from '../../api/dot.js';
import { WrongBitsError } from '../../engines/engine.js';
import { withEngine } from '../../engines/select.js';
import { listFiles } from '../../files/sources.js';
import { readVectorRows } from '../../files/vectors.js';
import type { EngineOptions } from '../../options/running.js';
import { loadUnit } from '../../options/units.js';
import { describeResult } from '../describe-row.js';
import { describeExplanation } from '../describe-trace.js';
import * as flag from '../options.js';
import { printReport, remark, table } from '../output.js';
import { scaleRuleOption } from '../schedule-options.js';

interface Flags extends Partial<Omit<ExplainOptions, 'scaleA' | 'scaleB'>>, EngineOptions, flag.JsonFlag {
  a?: string;
  b?: string;
  c?: string;
  scaleA?: string;
  scaleB?: string;
  vector?: string;
  line?: number;
  explain?: boolean;
}

type DotArguments = [a: string[], b: string[], c: string, options: ExplainOptions];

/** Commas part the values, or spaces if there is no comma. Brackets around the list are dropped. */
function splitValues(text: string): string[] {
  const bare = text.trim().replace(/^\[(.*)\]$/s, '$1');
  return bare.split(bare.includes(',') || /\s[-+*]\s/.test(bare) ? ',' : /\s+/);
}

/** Values that are valid as they stand, but were more likely meant as bit patterns of another kind. */
function doubtAboutWords(name: string, format: Format, values: readonly string[]): string | undefined {
  const find = (pattern: RegExp): string | undefined => values.find((value) => pattern.test(value.trim()));
  const bare = find(/^(?:[3-7]e00|[3-7][\de]{3}0000)$/i);
  if (bare) return `${name}: ${bare} was read as a decimal number. For a bit pattern, write 0x before it.`;
  const short = format.width === 64 && find(/^0x(?!0+$)[\da-f]{8}$/i);
  return short
    ? `${name}: ${short} was read as an fp64 word with leading zeros, not as an fp32 word.`
    : undefined;
}

function typedOperands(flags: Flags): DotArguments {
  const missing = (['model', 'in', 'a', 'b'] as const).find((name) => flags[name] === undefined);
  if (missing)
    throw new InputError(`--${missing} is missing. Give --model, --in, --a and --b, or --vector FILE.`);
  const [scaleA, scaleB] = [flags.scaleA, flags.scaleB].map((text) =>
    text === undefined ? undefined : splitValues(text),
  );
  return [
    splitValues(flags.a as string),
    splitValues(flags.b as string),
    flags.c ?? '0',
    { ...flags, scaleA, scaleB } as ExplainOptions,
  ];
}

async function storedOperands(path: string, flags: Flags): Promise<DotArguments> {
  const [file] = listFiles(path);
  if (file?.path !== path) throw new InputError(`${path} is a folder, not a vector file.`);
  for await (const rows of readVectorRows(file)) {
    const found = rows.find(({ line }) => line === (flags.line ?? line));
    if (found === undefined) continue;
    const model = flags.model ?? found.model;
    if (model === undefined)
      throw new InputError(`${path}:${found.line}: The row has no "model". Name one with --model.`);
    const { a, b, c, sa, sb, kept } = toRow(undefined, found.formats, found.inputs, 0, found.d);
    const asBits = (hex: string): string => `0x${hex}`;
    return [
      a.map(asBits),
      b.map(asBits),
      asBits(c),
      {
        ...flags,
        model,
        ...formatNames(found.formats),
        scaleA: sa?.map(asBits),
        scaleB: sb?.map(asBits),
        kept,
      },
    ];
  }
  throw new InputError(`${path} has no row on line ${flags.line}.`);
}

function describeDot(report: DotReport): string[] {
  const { model, d, against, other } = report;
  const second = against && other ? [[against, describeResult(report, other)]] : [];
  return table([[model, describeResult(report, d)], ...second]);
}

/** Computes the row on a named engine too, and gives the engine's name. */
async function confirmOnEngine(report: DotReport, flags: Flags): Promise<string> {
  const { inputs, formats, d } = parseRow(report);
  return withEngine(flags, formats, async (engine) => {
    if ((await engine.evaluate(loadUnit(report.model, formats), inputs))[0] === d) return engine.name;
    throw new WrongBitsError(
      `The ${engine.name} engine (${engine.description}) gave wrong bits: the reference has ${report.d}.`,
    );
  });
}

async function run(flags: Flags): Promise<void> {
  const operands =
    flags.vector === undefined ? typedOperands(flags) : await storedOperands(flags.vector, flags);
  const explanation = flags.explain ? explain(...operands) : undefined;
  const report = explanation ?? dotReport(...operands);
  if (flags.engine !== undefined) report.engine = await confirmOnEngine(report, flags);
  const { a, b, out } = formatsOfRow(report);
  remark(doubtAboutWords('a', a, operands[0]));
  remark(doubtAboutWords('b', b, operands[1]));
  remark(doubtAboutWords('c', out, [operands[2]]));
  remark(describeRounding('a', formatName(a), report.rounding.a));
  remark(describeRounding('b', formatName(b), report.rounding.b));
  remark(describeRounding('c', out.name, report.rounding.c));
  if (report.againstRounding) {
    const other = formatsOf({ in: report.againstIn as string });
    for (const side of ['a', 'b'] as const)
      remark(describeRounding(side, other[side].name, report.againstRounding[side]));
  }
  remark(
    report.againstIn &&
      describeCounterparts(report.model, report.in, report.against as string, report.againstIn),
  );
  const columns = process.stdout.isTTY ? process.stdout.columns : Infinity;
  printReport(flags, report, () =>
    explanation ? describeExplanation(explanation, columns) : describeDot(report),
  );
}

export function registerDot(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'dot',
      summary: 'compute one inner product, and with --explain show its bits',
      example:
        'tcemu dot --model v100 --in fp16 --a 1.5,0x1p-12,0x1p-12 --b 1.5,0x1p-11,0x1p-11 --c 0 --explain',
      options: [
        flag.modelOption(),
        new Option('--against <model>', 'a second model, shown beside the first'),
        flag.formatOptions({ required: false }),
        flag.valuesOption(
          '--a <values>',
          'such as 1.5,-0x1.8p-3,1+0x1p-10,inf,nan, or bit patterns as 0x3e00 or 0x3fc00000',
        ),
        flag.valuesOption('--b <values>', 'as many as in --a'),
        flag.valuesOption('--c <value>', 'the addend (default: 0)'),
        flag.valuesOption(
          '--scale-a <values>',
          "a's block scales, as 0x1p-3,2 or bytes as 0x7f (default: a is quantised)",
        ),
        flag.valuesOption('--scale-b <values>', "b's block scales"),
        scaleRuleOption(),
        new Option(
          '--kept <digits>',
          'the positions that a sparse a stores, as 1010 (default: those not zero)',
        ),
        new Option('--vector <file>', 'take the inputs from a vector file').conflicts([
          'a',
          'b',
          'c',
          'in',
          'out',
          'scaleA',
          'scaleB',
          'scaleRule',
          'kept',
          'sparse',
          'scaleKind',
          'group',
        ]),
        flag.countOption('--line <number>', "the vector file's line (default: its first row)"),
        flag.inputRoundingOption(),
        new Option('--explain', 'show each step, bit by bit'),
        new Option('--engine <engine>', 'compute it on webgpu or wasm as well (default: scalar)'),
        flag.jsonOption(),
      ],
    })
    .action(run);
}
