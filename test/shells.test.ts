// Every example, and every command that we print, must mean the same in sh, cmd.exe and PowerShell.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { registerCommands } from '../host/cli/commands.js';
import { explainCommand } from '../host/cli/describe-row.js';
import { doubtAboutCaret, expandWildcards } from '../host/cli/shells.js';
import { loadUnit } from '../host/options/units.js';
import { formatNames, resolveFormats } from '../src/arithmetic/formats/formats.js';
import { portableCommand } from '../src/base/shell.js';
import { commandLine } from '../web/kit/command.js';
import { scratch, tcemu } from './support/cli.js';
import { root } from './support/needs.js';
import { throughCmd, throughSh, WINDOWS_SHELLS } from './support/shells.js';

function program() {
  const made = new Command('tcemu').exitOverride().configureOutput({ writeErr: () => undefined });
  registerCommands(made);
  return made;
}

/** What a command would be asked to do, with its lists read. Nothing is run. */
function meaningOf(words) {
  const parser = program();
  let meaning = {};
  for (const command of parser.commands) {
    // A mention in a sentence may leave them out.
    for (const option of command.options) option.makeOptionMandatory(false);
    for (const argument of command.registeredArguments) argument.argOptional();
    command.action(() => {
      meaning = { command: command.name(), operands: command.args, ...command.opts() };
    });
  }
  parser.parse(words.slice(1), { from: 'user' });
  if (meaning.in === undefined) return meaning;
  const formats = resolveFormats(meaning.in, meaning.out);
  const model = (text) => (/\.json$/.test(text) ? text : loadUnit(text, formats).name);
  const models = (given) => given && [given].flat().map((text) => (/[ ,]/.test(text) ? model(text) : text));
  const values = (text) => text?.split(/[ ,]+/);
  const lists = {
    a: values(meaning.a),
    b: values(meaning.b),
    model: models(meaning.model),
    against: models(meaning.against),
  };
  return { ...meaning, ...formatNames(formats), ...lists };
}

/** The shells that change what a line means. */
function shellsThatChange(line) {
  const attempt = (through) => {
    try {
      return JSON.stringify(meaningOf(through(line)));
    } catch (error) {
      return `${error.code ?? error.message}`;
    }
  };
  const wanted = attempt(throughSh);
  return Object.keys(WINDOWS_SHELLS).filter((name) => attempt(WINDOWS_SHELLS[name]) !== wanted);
}

/** Lines with a variable are scripts for sh, and Slurm does not run on Windows. */
function examplesIn(text) {
  return [
    ...text
      .replace(/\\\n/g, '')
      .matchAll(/^\s*(?:\$ )?(?:npx )?(tcemu [a-z]+(?: .*)?)$|`(tcemu [a-z]+ [^`]*)`/gm),
  ]
    .map(([, line, inline]) => (line ?? inline).split(/ (?:\|\|?|&&|\d?>)/)[0])
    .filter((line) => !line.includes('$') && !line.startsWith('tcemu slurm'))
    .filter((line) => NAMES.includes(line.split(' ')[1]) && !line.includes('--help'));
}

function helpOf(command) {
  let text = '';
  command.configureOutput({ writeOut: (piece) => (text += piece) }).outputHelp();
  return text;
}

const NAMES = program().commands.map((command) => command.name());
const PAGES = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

describe('examples', () => {
  const texts = [
    ...PAGES.map((page) => [page, readFileSync(join(root, page), 'utf8')]),
    ...program().commands.map((command) => [`${command.name()} --help`, helpOf(command)]),
  ];

  test.each(texts)('of %s mean the same in every shell', (_, text) => {
    const changed = examplesIn(text).flatMap((line) =>
      shellsThatChange(line).map((shell) => `${shell}: ${line}`),
    );
    expect(changed).toEqual([]);
  });

  test('are found, and no help text suggests a ^', () => {
    expect(texts.flatMap(([, text]) => examplesIn(text)).length).toBeGreaterThan(50);
    expect(
      texts.filter(([name, text]) => name.endsWith('--help') && text.includes('^')).map(([name]) => name),
    ).toEqual([]);
  });

  test.each([
    ['tcemu dot --model v100 --in fp16 --a 2^-12 --b 1', ['cmd.exe', 'PowerShell, then cmd.exe']],
    ['tcemu sweep --model h100 --in fp16 -n "2^32"', ['PowerShell, then cmd.exe']],
    ["tcemu probe --device './ref --in bf16' --in fp16", ['cmd.exe']],
    ['tcemu hunt --model h100 --against b200 --in e4m3 # why', ['cmd.exe']],
    ['tcemu gemm a,b.npy B.npy --model h100 --in fp16', ['PowerShell', 'PowerShell, then cmd.exe']],
  ])('would fail as %s', (line, shells) => {
    expect(shellsThatChange(line)).toEqual(shells);
  });
});

describe('printed commands', () => {
  const WORDS = [
    'b200,rounding=rne',
    'my rows.jsonl',
    "Ann's.npy",
    'C:\\data\\A.npy',
    'a&b (1).csv',
    '-inf,1',
    '#1',
    '',
  ];

  test('quote words so that every shell passes them on', () => {
    const line = portableCommand(['tcemu', 'verify', ...WORDS]);
    expect(commandLine('verify', {}, WORDS)).toBe(line.replace('"-inf', '"./-inf'));
    for (const through of [throughCmd, WINDOWS_SHELLS.PowerShell])
      expect(through(line).slice(2)).toEqual(WORDS);
    const all = [...WORDS, '$HOME', '`id`', 'a"b', 'end\\', 'a\\\\b'];
    const echoed = execFileSync('sh', ['-c', `printf '%s\\n' ${portableCommand(all)}`], { encoding: 'utf8' });
    expect(echoed).toBe(`${all.join('\n')}\n`);
  });

  test('hold no ^', () => {
    const row = { in: 'fp16', out: 'fp32', a: ['0c00', '3c00'], b: ['8c00', '3e00'], c: '33800000', d: '0' };
    expect(explainCommand(row, 'h100', 'b200,rounding=rne')).toBe(
      'tcemu dot --model h100 --against "b200,rounding=rne" --in fp16 --a "0x1p-12,1" --b "-0x1p-12,1.5" --c 0x1p-24 --explain',
    );
    expect(commandLine('dot', { a: '1+2^-10,3*2^(4)', k: '2^5' })).toBe(
      'tcemu dot --a "1+0x1p-10,3*0x1p4" --k 0x1p5',
    );
  });
});

test.each([
  ['sweep --in e4m3,e5m2 --bounds a=1,b=2,c=0x1p-3', 'sweep --in e4m3 e5m2 --bounds a=1 b=2 c=0x1p-3'],
  ['sweep --bounds 1,2,0 --k 4', 'sweep --bounds "1 2 0" --k 4'],
  ['sweep --bounds 1.5', 'sweep --bounds "1 +0.5"'],
  ['sweep --model h100,rounding=rne', 'sweep --model h100 rounding=rne'],
  ['gemm --in e4m3,e5m2 A.npy B.npy', 'gemm --in=e4m3, e5m2 A.npy B.npy'],
  ['multiword --words 1,2,3 --sizes 10,100 A B', 'multiword --words 1 2 3 --sizes "10 1e2" A B'],
  ['dot --a 1,-2,-inf --b "1 + 2,3,4" --explain', 'dot --a 1 -2 -inf --b 1 + 2 3 4 --explain'],
])('%s may be written %s', (...lines) => {
  const [plain, spaced] = lines.map((line) => meaningOf(throughSh(`tcemu ${line}`)));
  expect(spaced).toEqual(plain);
});

test('a file is never taken for an item of a list, and wildcards are expanded', async () => {
  const cwd = scratch();
  for (const name of ['e5m2', 'p-1.json', 'p-2.json', 'p-1xjson']) writeFileSync(join(cwd, name), '3\n');
  expect((await tcemu('gemm --model h100 --in e4m3 e5m2 e5m2', { cwd })).stdout).toMatch(
    /e4m3 to fp32.*\n +9\n/,
  );
  const paths = (...names) => names.map((name) => join(cwd, name));
  expect(expandWildcards(paths('p-*.json', 'q?'))).toEqual(paths('p-1.json', 'p-2.json', 'q?'));
});

test('a sum that may have lost its ^ gets a remark', async () => {
  for (const text of ['2-12', '-2-23', '1,1+2-10', '3*2-25', 'a=1 c=2-10', '2+3', '2-3*5'])
    expect(doubtAboutCaret('--a', text), text).toMatch(/cmd.exe dropped the \^/);
  for (const text of [
    '2^-12',
    '2-2^-10',
    '2-2**-3',
    '12-3',
    '2-0.5',
    '1e-2-3',
    '2^-2-1',
    '0x1p2-1',
    '2 -12',
    '2,-12',
  ])
    expect(doubtAboutCaret('--a', text), text).toBeUndefined();
  const [dot, count] = await Promise.all([
    tcemu(throughCmd('dot --model v100 --in fp16 --a 1.5,2^-12,2^-12 --b 1.5,2^-11,0x40000000 --c 40400000')),
    tcemu('sample --model v100 --in fp16 -n 2+1'),
  ]);
  expect(dot.stderr).toMatch(
    /--a: "2-12" was read as a sum.*write 0x1p-12.\n--b: "2-11".*\nc: 40400000 was read as a decimal/,
  );
  expect(count.stderr).toMatch(/--samples: "2\+1" was read as a sum/);
});

test("takes dot's scales with spaces for commas", async () => {
  const ones = Array(17).fill(1).join();
  const { stdout } = await tcemu(
    `dot --model b200 --in nvfp4 --a ${ones} --b ${ones} --scale-a 1 2 --scale-b 1 2`,
  );
  expect(stdout).toMatch(/= 20$/m);
});

test.each([
  ['sweep --model RTX 5070 Ti --in fp16', /"5070 Ti" belongs to no option.*double quotes/],
  ['match A B D C --in fp16', /"C" belongs to no option.*--c/],
])('names the stray words of %s', async (command, cause) => {
  expect(await tcemu(command)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
});
