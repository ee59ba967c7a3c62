// The user's options for sbatch, sorted into those for the array and those for its merge job.
import { InputError, quote } from '../../../src/base/errors.js';
import { slurmCanLogIn } from './scripts.js';

interface SbatchOption {
  /** The long name, where it is one that matters here. */
  readonly name: string;
  readonly value: string | undefined;
  readonly words: readonly string[];
}

export interface SortedOptions {
  readonly forSweep: string[];
  readonly forMerge: string[];
  /** The tasks that the user asks for, and where that was said. */
  readonly array: { readonly source: string; readonly tasks: string } | undefined;
  /** Log files that the user names. */
  readonly logs: string[];
}

/** sbatch takes any unambiguous start of a long name. This is the shortest of each. */
const SHORTEST = {
  array: 'ar',
  chdir: 'chd',
  error: 'er',
  help: 'he',
  output: 'ou',
  quiet: 'qu',
  'test-only': 'te',
  usage: 'usa',
  version: 'vers',
  wait: 'wait',
  wrap: 'wr',
};
const LETTERS: Record<string, string> = {
  a: 'array',
  D: 'chdir',
  e: 'error',
  h: 'help',
  o: 'output',
  Q: 'quiet',
  V: 'version',
  W: 'wait',
};
/** Letters that take no value, so that more can follow in the same word. */
const SWITCH = /^-[hHOQsvVW]/;
/** Options whose value is free text, and may itself look like an option. */
const TAKES_TEXT = /^(-J|--comment|--job-name|--wckey|--extra)$/;
const RUNS_NO_SCRIPT = ['help', 'test-only', 'usage', 'version', 'wrap'];

function nameAndValue(word: string): [string, string | undefined] {
  if (!word.startsWith('--')) return [LETTERS[word[1]] ?? word, word.slice(2) || undefined];
  const [given, value] = word.slice(2).split(/=(.*)/s);
  const known = Object.entries(SHORTEST).find(
    ([name, least]) => name.startsWith(given) && given.startsWith(least),
  );
  return [known?.[0] ?? word, value];
}

function parseOptions(given: readonly string[]): SbatchOption[] {
  const rest = [...given];
  const options: SbatchOption[] = [];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (!/^--?[^-]/.test(word)) throw new InputError(`${quote(word)} is no sbatch option.`);
    if (SWITCH.test(word) && word.length > 2) {
      rest.unshift(word.slice(0, 2), `-${word.slice(2)}`);
      continue;
    }
    const [name, value] = nameAndValue(word);
    const isOpen = value === undefined && !SWITCH.test(word) && name !== 'quiet' && name !== 'wait';
    const takesNext = isOpen && rest.length > 0 && (TAKES_TEXT.test(word) || !/^-(?!\d)/.test(rest[0]));
    const next = takesNext ? rest.splice(0, 1) : [];
    options.push({ name, value: value ?? next[0], words: [word, ...next] });
  }
  return options;
}

/** The merge job takes the user's options too, since clusters ask every job for a partition or an account. */
export function sortOptions(
  given: readonly string[],
  env: Record<string, string | undefined>,
): SortedOptions {
  const options = parseOptions(given);
  const idle = options.find(({ name }) => RUNS_NO_SCRIPT.includes(name));
  if (idle) {
    throw new InputError(
      `With --${idle.name}, sbatch would not run the sweep. Leave it out, or use --print to see the scripts.`,
    );
  }
  const last = (wanted: string): SbatchOption | undefined =>
    options.filter(({ name }) => name === wanted).pop();
  const folder = last('chdir')?.value ?? '';
  if (!slurmCanLogIn(folder))
    throw new InputError(
      `Slurm cannot open a log in ${quote(folder)}, which has % or \\. Give it as --dir instead.`,
    );
  const without = (...names: string[]): string[] =>
    options.filter(({ name }) => !names.includes(name)).flatMap(({ words }) => words);
  const own = last('array');
  const inherited = own ? undefined : env.SBATCH_ARRAY_INX || undefined;
  const tasks = own ? (own.value ?? '') : inherited;
  const logs = [last('output')?.value ?? env.SBATCH_OUTPUT, last('error')?.value ?? env.SBATCH_ERROR];
  return {
    // --quiet would hide the array's number, and --wait hold it back, and the merge job needs it.
    forSweep: [...without('quiet', 'wait'), ...(inherited ? [`--array=${inherited}`] : [])],
    forMerge: [...without('quiet', 'array'), ...(env.SBATCH_WAIT === undefined ? [] : ['--wait'])],
    array: tasks === undefined ? undefined : { source: own ? '--array' : 'SBATCH_ARRAY_INX', tasks },
    logs: logs.filter((log): log is string => Boolean(log)),
  };
}
