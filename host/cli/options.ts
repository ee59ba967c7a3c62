// The flags that commands share. Each parses into the library option of the same name.
import { type Command, Option } from 'commander';
import { parseCount, parseNumber } from '../../src/arithmetic/formats/literal.js';
import { oneOf } from '../../src/base/checks.js';
import { at, InputError, quote } from '../../src/base/errors.js';
import { type Bounds, ENSEMBLES } from '../../src/data/sampling/ensembles.js';
import { doubtAboutCaret, joinLists, splitList } from './shells.js';

export interface JsonFlag {
  json?: boolean;
}

export interface OutputFlag {
  output?: string;
}

function parsed<T>(flags: string, description: string, parse: (text: string, previous: T) => T): Option {
  const option = new Option(flags, description);
  return option.argParser((text: string, previous: T) =>
    at(option.long ?? flags, () => parse(text, previous)),
  );
}

/** An option whose text holds numbers, which the shell may have changed. */
function numeric<T>(flags: string, description: string, parse: (text: string, previous: T) => T): Option {
  const option: Option = parsed<T>(flags, description, (text, previous) => {
    const doubt = doubtAboutCaret(option.long ?? flags, text);
    if (doubt) process.stderr.write(`${doubt}\n`);
    return parse(text, previous);
  });
  return option;
}

/** Typed values, which stay text until their format is known. */
export const valuesOption = (flags: string, description: string): Option =>
  numeric(flags, description, String);

export const countsOption = (flags: string, description: string): Option =>
  numeric<number[]>(flags, description, (text, previous = []) => [
    ...previous,
    ...splitList(text).map(parseCount),
  ]);

/** A whole number, written as 1000, 1e8 or 2^32. */
export const countOption = (flags: string, description: string): Option =>
  numeric(flags, description, parseCount);

/** A real number, written as 1.5, -2^-3 or 0x1p4. */
export const numberOption = (flags: string, description: string): Option =>
  numeric(flags, description, parseNumber);

export const repeatedOption = (flags: string, description: string): Option =>
  parsed<string[]>(flags, description, (text, previous = []) => [...previous, text]);

/** `2^7` bounds a, b and c alike; `1,1,0` in that order; `c=0` by name. */
function parseBounds(text: string, previous: Partial<Bounds> = {}): Partial<Bounds> {
  const parts = splitList(text);
  if (parts.length === 1 && !text.includes('=')) parts.push(text, text);
  const bounds = parts.map((part, place) => {
    const [name, value] = part.includes('=') ? part.split(/=(.*)/) : ['abc'[place] ?? part, part];
    return [oneOf('bound', name, ['a', 'b', 'c']), parseNumber(value)];
  });
  return { ...previous, ...Object.fromEntries(bounds) };
}

export const modelOption = (): Option =>
  new Option('--model <model>', 'GPU[/VARIANT][,key=value]..., exact, fma, or a JSON file');

export const formatOptions = ({ required = true } = {}): Option[] => [
  new Option('--in <format>', "format of a and b, or A's and B's as e4m3,e5m2").makeOptionMandatory(required),
  new Option('--out <format>', 'format of c and d (default: fp32; fp64 for fp64)'),
  new Option('--sparse', 'A is 2:4 sparse'),
  new Option(
    '--scale-kind <kind>',
    'the block-scaled instruction: mxf8f6f4, mxf4 or mxf4nvf4 (default: by the formats)',
  ),
  countOption(
    '--group <count>',
    'positions that share a scale (default: 32; 16 for nvfp4; twice that if sparse)',
  ),
];

export const inputRoundingOption = (): Option =>
  new Option(
    '--input-rounding <mode>',
    'how values enter their formats: rne, rna, rz, ru or rd (default: rne; rz for tf32)',
  );

export const engineOptions = (): Option[] => [
  new Option('--engine <engine>', 'auto, webgpu, wasm or scalar (default: auto)'),
  new Option('--adapter <adapter>', 'the GPU for webgpu, by its number or name in tcemu engines'),
  countOption('--threads <count>', 'workers for wasm (default: one for each core)'),
];

export const samplesOption = (description: string): Option =>
  countOption('-n, --samples <count>', description);

export const seedOption = (): Option => countOption('--seed <seed>', 'seed of the samples (default: 0)');

export const kOption = (): Option =>
  countOption(
    '--k <count>',
    'products in a sample (default: 16; 8 for tf32; 32 for 8 bits or fewer; 64 if scaled; twice that if sparse)',
  );

export const generatorOption = (): Option =>
  new Option('--generator <name>', "threefry, or the paper's mt19937 (default: threefry)");

/** All that fixes a stream of samples, but for the ensemble. */
export const streamOptions = (): Option[] => [
  numeric('--bounds <bounds>', 'your own bounds for a uniform ensemble, as a=1,b=1,c=0x1p-10', parseBounds),
  generatorOption(),
  kOption(),
  seedOption(),
  countOption('--start <index>', 'first sample index (default: 0)'),
];

export const ensembleOption = (): Option =>
  new Option('--ensemble <name>', `${ENSEMBLES.join(', ')} (default: narrow)`);

export const deviceOptions = (): Option[] => [
  new Option('--device <command>', 'a program that speaks the device protocol'),
  numberOption('--timeout <seconds>', 'how long the device may stay silent (default: 30)'),
];

export const outputOption = (description: string): Option => new Option('-o, --output <file>', description);

export const jsonOption = (): Option => new Option('--json', 'print one JSON document and nothing else');

function refuseStrayWords(command: Command): void {
  const { args, registeredArguments: wanted } = command;
  if (args.length <= wanted.length || wanted.at(-1)?.variadic) return;
  const cure =
    command.name() === 'match'
      ? 'C goes after --c, and a name with spaces in double quotes.'
      : 'Put a name with spaces in double quotes, and repeat a flag such as --against for each value.';
  throw new InputError(`${quote(args.slice(wanted.length).join(' '))} belongs to no option. ${cure}`);
}

/** Adds a subcommand with its options, and an example under its help. */
export function addCommand(
  program: Command,
  definition: { usage: string; summary: string; example: string; options: (Option | Option[])[] },
): Command {
  const command = program.command(definition.usage).description(definition.summary);
  for (const option of definition.options.flat()) command.addOption(option);
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (words) => parseOptions(joinLists(words, command.name()));
  command.allowExcessArguments().hook('preAction', refuseStrayWords);
  return command.addHelpText('after', `\nExample:\n  ${definition.example}`);
}
