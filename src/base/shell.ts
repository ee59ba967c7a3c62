/** Quotes a word for a POSIX shell, if it needs it. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function shellCommand(words: readonly string[]): string {
  return words.map(shellWord).join(' ');
}

/**
 * Quotes a word so that sh, cmd.exe and PowerShell all pass it on unchanged. Only double quotes do that, and a comma
 * needs them for PowerShell. No quoting serves all three for a word with $, `, ! or ": it gets a POSIX shell's.
 */
export function portableWord(word: string): string {
  if (/^[\w+=:./-]+$/.test(word)) return word;
  return /[$`!"\n]|\\(?:\\|$)/.test(word) ? shellWord(word) : `"${word}"`;
}

export function portableCommand(words: readonly string[]): string {
  return words.map(portableWord).join(' ');
}
