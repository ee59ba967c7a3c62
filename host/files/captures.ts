// The capture layout of Khattak and Mikaitis: GPU/FORMAT/{a,b}_GPU_FORMAT.txt, c_GPU_fp32.txt, d_GPU_OUT.txt.
import { allocateBatch } from '../../src/arithmetic/formats/batch.js';
import { FORMATS, type Format, type Formats, findFormat } from '../../src/arithmetic/formats/format.js';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { roundTo } from '../../src/arithmetic/formats/round.js';
import {
  decode,
  encode,
  fromFp32Word,
  toHex,
  type Word,
  type Words,
} from '../../src/arithmetic/formats/words.js';
import { at, InputError, quote } from '../../src/base/errors.js';
import { checkLengths } from '../../src/data/vector-row.js';
import type { RecordedRow } from './recorded-row.js';
import type { SourceFile } from './sources.js';
import { type Line, readLines } from './text.js';

const { fp32 } = FORMATS;

interface CaptureFile {
  readonly file: SourceFile;
  readonly role: string;
  readonly gpu: string;
  readonly format: Format;
  /** Files that belong together have the same folder and GPU. */
  readonly group: string;
}

export interface CaptureSet {
  readonly model: string;
  readonly formats: Formats;
  /** a, b, d, and c unless the set ran with c = 0. */
  readonly files: readonly SourceFile[];
}

export function asCaptureFile(file: SourceFile): CaptureFile | undefined {
  const match = /^(.*[/\\])?([a-d])_([^_/\\]+)_([^/\\]+)\.txt$/i.exec(file.path);
  if (match === null) return undefined;
  const [role, gpu] = [match[2].toLowerCase(), match[3].toLowerCase()];
  try {
    return { file, role, gpu, format: findFormat(match[4]), group: `${match[1] ?? ''}${gpu}` };
  } catch {
    return undefined;
  }
}

function setsOfGroup(members: readonly CaptureFile[]): CaptureSet[] {
  const { gpu, file: first } = members[0];
  const withRole = (role: string): CaptureFile[] => {
    const found = members.filter((member) => member.role === role);
    if (found.length === 0) {
      throw new InputError(
        `${first.path}: Its ${role}_ file is missing. Give a folder with the a_, b_, c_ and d_ files.`,
      );
    }
    if (found.length > 1 && role !== 'd') {
      throw new InputError(
        `${found[0].file.path} and ${found[1].file.path} are in one folder. Give each format its own.`,
      );
    }
    return found;
  };
  const [[a], [b]] = [withRole('a'), withRole('b')];
  return withRole('d').map((d) => {
    const formats = at(d.file.path, () => resolveFormats(`${a.format.name},${b.format.name}`, d.format.name));
    // Not in the files: Hopper's fp8 sets with an fp32 d ran on wgmma with c = 0, and other fp8 sets on mma.sync.
    const isFp8 = a.format.width === 8;
    const isWgmma = isFp8 && /^h[12]00$/.test(gpu) && d.format === fp32;
    const variant = isWgmma ? '/wgmma' : isFp8 && /^(h100|h200|b200)$/.test(gpu) ? '/mma.sync' : '';
    const files = [a, b, d, ...(isWgmma ? [] : withRole('c'))].map((member) => member.file);
    return { model: gpu + variant, formats, files };
  });
}

export function captureSets(files: readonly SourceFile[]): CaptureSet[] {
  const groups = new Map<string, CaptureFile[]>();
  for (const member of files.map(asCaptureFile)) {
    if (member) groups.set(member.group, [...(groups.get(member.group) ?? []), member]);
  }
  return [...groups.values()].flatMap(setsOfGroup);
}

function parseOperands(format: Format, texts: readonly string[], words: Words): void {
  for (const [i, text] of texts.entries()) {
    if (!/^(0x)?[\da-f]{8}$/i.test(text)) throw new InputError(`${quote(text)} is not 8 hex digits.`);
    const word = fromFp32Word(format, Number.parseInt(text, 16));
    if (word === undefined) throw new InputError(`${text} is no value of ${format.name}.`);
    words[i] = word;
  }
}

function parseBinary(text: string): number {
  if (!/^[01]{32}$/.test(text)) throw new InputError(`${quote(text)} is not 32 binary digits.`);
  return Number.parseInt(text, 2);
}

function parseCaptureRow({ model, formats, files }: CaptureSet, lines: readonly Line[]): RecordedRow {
  const place = (i: number): string => `${files[i].path}:${lines[i].number}`;
  const [a, b] = [lines[0].text.split(/\s+/), lines[1].text.split(/\s+/)];
  const k = at(place(a.length <= b.length ? 0 : 1), () => checkLengths(a.length, b.length));
  const inputs = allocateBatch(formats, k, 1);
  at(place(0), () => parseOperands(formats.a, a, inputs.a));
  at(place(1), () => parseOperands(formats.b, b, inputs.b));
  const { out } = formats;
  const rounded = (word: number): Word =>
    fromFp32Word(out, word) ?? encode(out, roundTo(out, decode(fp32, word), 'rne'));
  if (files.length > 3) inputs.c[0] = rounded(at(place(3), () => parseBinary(lines[3].text)));
  const d = at(place(2), () => parseBinary(lines[2].text));
  const stray = fromFp32Word(out, d) === undefined ? toHex(fp32, d) : undefined;
  return { model, formats, inputs, d: rounded(d), stray, line: lines[2].number };
}

export async function* readCaptureRows(set: CaptureSet): AsyncGenerator<RecordedRow[]> {
  const { files } = set;
  const readers = files.map((file) => readLines(file.path, file.chunks()));
  const waiting: Line[][] = files.map(() => []);
  const lastLine = files.map(() => 0);
  try {
    for (let rows = 0; ; ) {
      for (const [i, reader] of readers.entries()) {
        while (waiting[i].length === 0) {
          const next = await reader.next();
          if (next.done) break;
          waiting[i] = next.value;
          lastLine[i] = next.value.at(-1)?.number ?? lastLine[i];
        }
      }
      const count = Math.min(...waiting.map((lines) => lines.length));
      if (count === 0) {
        const [short, long] = [
          waiting.findIndex((w) => w.length === 0),
          waiting.findIndex((w) => w.length > 0),
        ];
        if (long < 0 && rows > 0) return;
        if (long < 0) throw new InputError(`${files[0].path} has no rows.`);
        throw new InputError(
          `${files[short].path}:${lastLine[short]}: The file ends after ${rows} rows, but ${files[long].path} goes on at line ${waiting[long][0].number}. Capture files must be of equal length.`,
        );
      }
      const taken = waiting.map((lines) => lines.splice(0, count));
      yield taken[0].map((_, row) =>
        parseCaptureRow(
          set,
          taken.map((lines) => lines[row]),
        ),
      );
      rows += count;
    }
  } finally {
    for (const reader of readers) await reader.return(undefined);
  }
}
