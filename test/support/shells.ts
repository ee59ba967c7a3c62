// What three shells hand to a program for one line. Those of Windows are simulated from their documented rules.

/** Words, each with its quotes still on. */
function wordsOf(line, quotes) {
  const quoted = [...quotes].map((mark) => `${mark}[^${mark}]*${mark}`).join('|');
  return line.match(new RegExp(`(?:${quoted}|\\S)+`, 'g')) ?? [];
}

const beforeComment = (words) =>
  words.slice(
    0,
    [...words, '#'].findIndex((word) => word.startsWith('#')),
  );
const unquoted = (word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2');

export const throughSh = (line) => beforeComment(wordsOf(line, `"'`)).map(unquoted);

/** Single quotes and # are plain text, and a ^ outside double quotes is dropped. */
export const throughCmd = (line) =>
  wordsOf(line, '"').map((word) => word.replace(/"([^"]*)"|\^(.?)/g, '$1$2'));

/** A bare a,b is an array, which npm's tcemu.ps1 passes as one word with spaces. The first bare -- is dropped. */
export function throughPowerShell(line) {
  const words = beforeComment(wordsOf(line, `"'`));
  const dashes = words.indexOf('--');
  return words
    .filter((_, place) => place !== dashes)
    .map((word) => word.replace(/"([^"]*)"|'([^']*)'|(,)/g, (_, double, single) => double ?? single ?? ' '));
}

/** Where scripts are forbidden, PowerShell users call tcemu.cmd: only words with spaces are quoted again. */
export const throughBoth = (line) =>
  throughCmd(
    throughPowerShell(line)
      .map((word) => (word.includes(' ') ? `"${word}"` : word))
      .join(' '),
  );

export const WINDOWS_SHELLS = {
  'cmd.exe': throughCmd,
  PowerShell: throughPowerShell,
  'PowerShell, then cmd.exe': throughBoth,
};
