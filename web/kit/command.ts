// The command line that gives a view's result, for sh, cmd.exe and PowerShell alike.
export type Flags = Record<string, string | readonly string[] | boolean | undefined>;

/** Double quotes are the only ones that all three know. What they cannot hold gets a POSIX shell's. */
function quoted(word: string): string {
  if (!/[^\w+=:./-]|^$/.test(word)) return word;
  return /[$`!"\n]|\\(?:\\|$)/.test(word) ? `'${word.split("'").join("'\\''")}'` : `"${word}"`;
}

/** cmd.exe drops a ^, even a quoted one when PowerShell calls it. 0x1p-12 is 2^-12. */
const withoutCarets = (value: string): string =>
  value.replace(/\b2 ?\^ ?(?:\(([+-]?\d+)\)|([+-]?\d+))/g, '0x1p$1$2');

function flagWords([name, value]: [string, Flags[string]]): string[] {
  if (!value) return [];
  return value === true
    ? [`--${name}`]
    : [value].flat().flatMap((each) => [`--${name}`, withoutCarets(each)]);
}

export const pathWord = (path: string): string => (path.startsWith('-') ? `./${path}` : path);

/** Empty flags are left out, and lists repeat their flag. `words` follow the paths as they are. */
export function commandLine(
  name: string,
  flags: Flags,
  paths: readonly string[] = [],
  words: readonly string[] = [],
): string {
  return ['tcemu', name, ...paths.map(pathWord), ...words, ...Object.entries(flags).flatMap(flagWords)]
    .map(quoted)
    .join(' ');
}
