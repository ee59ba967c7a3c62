// The command line that gives a view's result, for a POSIX shell.
export type Flags = Record<string, string | readonly string[] | boolean | undefined>;

const quoted = (word: string): string =>
  /[^\w@%+=:,./-]|^$/.test(word) ? `'${word.split("'").join("'\\''")}'` : word;

function flagWords([name, value]: [string, Flags[string]]): string[] {
  if (!value) return [];
  return value === true ? [`--${name}`] : [value].flat().flatMap((each) => [`--${name}`, each]);
}

/** Empty flags are left out, and lists repeat their flag. */
export function commandLine(name: string, flags: Flags, paths: readonly string[] = []): string {
  const operands = paths.map((path) => (path.startsWith('-') ? `./${path}` : path));
  return ['tcemu', name, ...operands, ...Object.entries(flags).flatMap(flagWords)].map(quoted).join(' ');
}
