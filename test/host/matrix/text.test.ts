import fc from 'fast-check';
import { expect, it } from 'vitest';
import { matrixBytes, readMatrix } from '../../../host/index.js';
import { latin1, refusalOf, rowsOf } from './support.js';

const file = (content) => ({
  name: 'm.csv',
  bytes: typeof content === 'string' ? Buffer.from(content) : content,
});
const read = async (content, options) => rowsOf(await readMatrix(file(content), options));
const CLEAN = '1.5,-2,1234.5\n4,0.25,6\n';

it.each(
  Object.entries({
    plain: CLEAN,
    'a byte-order mark, CRLF and Ctrl-Z': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}\x1a`,
    'CR alone': CLEAN.replaceAll('\n', '\r'),
    'UTF-16': Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le'),
    'big-endian UTF-16': Buffer.from(CLEAN, 'utf16le').swap16(),
    'a code page in the header': latin1(`Gr\xf6\xdfe,\xb5,z\n${CLEAN}`),
    'spaces after commas, and a comma at the end': '1.5, -2, 1234.5,\n4, 0.25, 6,',
    'aligned columns': '   1.5    -2   1234.5\n   4\t.25   6.\n',
    'semicolons and decimal commas': '1,5;-2;1.234,5\n4;0,25;6\n',
    'spaces and decimal commas': '1,5 -2 1234,5\n4 0,25 6\n',
    'quoted decimal commas': '"1,5",-2,"1234,5"\n4,"0,25",6\n',
    'quoted thousands': '1.5,-2,"1,234.5"\n4,0.25,6\n',
    'spaced thousands among tabs': '1,5\t-2\t1 234,5\n4\t0,25\t6\n',
    "Excel's sep line": 'sep=;\n1.5;-2;1234.5\n4;0.25;6\n',
    'titles, a header and empty rows':
      'Weights of layer 3,,\n,,\n\nx,"y,\nmm",z\n1.5,-2,1234.5\n,,\n\n4,0.25,6\n\n',
    'a title that ends in a number': 'Layer 3\n1.5 -2 1234.5\n4 0.25 6\n',
    comments: `# 1,2,3\n% 4\n${CLEAN}// end`,
    'a margin': ',,1.5,-2,1234.5\n,,4,0.25,6\n',
    "pandas's index": ',0,1,2\n0,1.5,-2,1234.5\n1,4,0.25,6\n',
    "pandas's index among tabs": '\t0\t1\t2\n0\t1.5\t-2\t1234.5\n1\t4\t0.25\t6\n',
    "R's write.csv": '"","V1","V2","V3"\n"1",1.5,-2,1234.5\n"2",4,0.25,6\n',
    "R's write.table": '"V1" "V2" "V3"\n"1" 1.5 -2 1234.5\n"2" 4 0.25 6\n',
    'row labels': 'first,1.5,-2,1234.5\nsecond,4,0.25,6\n',
    'a Markdown table': '| x | y | z |\n|---|---|---|\n| 1.5 | -2 | 1234.5 |\n| 4 | 0.25 | 6 |\n',
    'other spellings': '0x1.8p0,−2,1.2345D+03\n+４,2^-2,6E0\n',
  }),
)('reads %s', async (_, content) => {
  expect(await read(content)).toEqual([
    [1.5, -2, 1234.5],
    [4, 0.25, 6],
  ]);
});

it('reads one column, one row, one value and the specials', async () => {
  expect(await read('x\n1\n2.5\n')).toEqual([[1], [2.5]]);
  expect(await read('inf -Infinity NaN -0')).toEqual([[Infinity, -Infinity, Number.NaN, -0]]);
  expect(await read('7')).toEqual([[7]]);
});

it('says what it skipped, and what may be a header', async () => {
  const notesOn = async (content) => (await readMatrix(file(content))).notes.join(' ');
  expect(await notesOn(CLEAN)).toBe('');
  expect(await notesOn(',a\n0,1\n')).toMatch(/start on line 2.*Column 1 holds row labels/);
  expect(await notesOn(`0,1,2\n${CLEAN}`)).toMatch(/Line 1 was read as values/);
});

it('takes the decimal mark where a file does not show it', async () => {
  expect(await refusalOf(file('1,234;5\n'))).toMatch(/m.csv:1: .*--decimal/);
  expect(await read('1,234;5\n', { decimal: ',' })).toEqual([[1.234, 5]]);
  expect(await read('1,234;5\n', { decimal: '.' })).toEqual([[1234, 5]]);
  expect(await read('1,5\n2\n', { decimal: ',' })).toEqual([[1.5], [2]]);
});

it.each([
  ['1,2,3\n\n4,5\n', /m.csv:3: This row has 2 cells, but line 1 has 3/],
  ['1\t2\t\n\t3\t4\n', /m.csv:2: This row has 3 cells/],
  ['1,2,3\n4,,6\n', /m.csv:2: Column 2 is empty/],
  [',2,3\n4,5,6\n', /m.csv:1: Column 1 is empty/],
  ['1,2x,3\n4,5,6\n', /m.csv:1: "2x" in column 2 is not a number/],
  ['l.5,2,3\n4,5,6\n', /m.csv:1: "l.5" in column 1/],
  ['x,y\n1,2\n3,4\nx,y\n', /m.csv:4: "x" in column 1/],
  ['about 1\t2\t3\n4\t5\t6\n7\t8\t9\n', /m.csv:[12]: /],
  ['NA\n1\n', /m.csv:1: "NA"/],
  ['#DIV/0!,2\n3,4\n', /m.csv:1: "#DIV\/0!"/],
  ['1,2\n3,4\nTotal\n', /m.csv:3: .*"Total" is a remark/],
  ['1,5;2\n3.5;4\n', /m.csv:2: "3.5" in column 1 does not fit the decimal mark/],
  ['1,2024-01-05\n', /is not a number/],
  ['1,0x10\n', /is not a number/],
  ['1+2i,3\n', /is complex/],
  ['1,1e400\n', /beyond binary64's range/],
  ['1,1e-400\n', /beyond binary64's range/],
  ['1,"2\n3,4\n', /m.csv:1: A quotation mark is never closed/],
  ['x,y\n', /no rows of numbers/],
  ['', /is empty/],
  [latin1('\xff\xfe\0\x001\0\0\0'), /UTF-32/],
])('refuses %j', async (content, message) => {
  expect(await refusalOf(file(content))).toMatch(message);
});

it('refuses a line past the limit', async () => {
  expect(await refusalOf(file(`1\n${'1,'.repeat(2 ** 25 + 1)}`))).toMatch(
    /m.csv:2: The line is longer than the limit/,
  );
});

it.each(['m.csv', 'm.tsv', 'm.txt', 'm.npy'])('reads back whatever it writes as %s', async (name) => {
  const value = fc.oneof(fc.double(), fc.integer({ min: -1000, max: 1000 }), fc.integer({ min: 0, max: 3 }));
  const matrices = fc
    .integer({ min: 1, max: 4 })
    .chain((cols) =>
      fc.array(fc.array(value, { minLength: cols, maxLength: cols }), { minLength: 1, maxLength: 4 }),
    );
  const returns = fc.asyncProperty(matrices, async (rows) => {
    expect(rowsOf(await readMatrix({ name, bytes: matrixBytes(name, rows) }))).toEqual(rows);
  });
  await fc.assert(returns, { seed: 3, numRuns: 1000 });
});
