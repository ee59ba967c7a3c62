// Chooses the recorded rows that one model is to reproduce.

import { type Formats, findFormat } from '../../../src/arithmetic/formats/format.js';
import {
  type FormatNames,
  formatNames,
  formatsOf,
  groupOf,
  outputsFor,
} from '../../../src/arithmetic/formats/formats.js';
import { InputError } from '../../../src/base/errors.js';
import type { Answered } from '../../../src/jobs/fit/transcript.js';
import { readRecordings } from '../../files/recordings.js';
import type { Source } from '../../files/sources.js';
import type { FormatOptions } from '../../options/units.js';
import type { Pacer } from '../../pacing/pacer.js';

export interface Recorded {
  readonly formats: Formats;
  readonly sets: Answered[];
  /** The files whose rows were used, and the formats of those that were not. */
  readonly files: string[];
  readonly skipped: (FormatNames & { out: string })[];
}

/** What follows `--in` to choose these inputs. */
function inputFlags(formats: Formats): string {
  const { in: input, sparse, scaleKind, group } = formatNames(formats);
  return [input, sparse && '--sparse', scaleKind && `--scale-kind ${scaleKind}`, group && `--group ${group}`]
    .filter(Boolean)
    .join(' ');
}

/** Without `out`, the usual output format where the files have both. */
export async function readChosen(
  sources: Source | readonly Source[],
  options: Partial<FormatOptions>,
  pacer: Pacer,
): Promise<Recorded> {
  const wantedIn = options.in === undefined ? undefined : inputFlags(formatsOf(options));
  const wantedOut = options.out === undefined ? undefined : findFormat(options.out).name;
  const groups = new Map<string, { formats: Formats; sets: Answered[]; files: Set<string> }>();
  for await (const { path, formats, batch, d, rows } of readRecordings(sources)) {
    await pacer.breathe();
    const names = formatNames(formats);
    const input = inputFlags(formats);
    const key = `--in ${input} --out ${names.out}`;
    const group = groups.get(key) ?? { formats, sets: [], files: new Set() };
    groups.set(key, group);
    if ((wantedIn ?? input) !== input || (wantedOut ?? names.out) !== names.out) continue;
    if (options.sparse && !formats.sparse) continue;
    if ((options.scaleKind ?? formats.scaleKind) !== formats.scaleKind) continue;
    if ((options.group ?? groupOf(formats)) !== groupOf(formats)) continue;
    const stray = rows.find((row) => row.stray !== undefined);
    if (stray) throw new InputError(`${path}:${stray.line}: ${stray.stray} is no value of ${names.out}.`);
    group.sets.push({ batch, d });
    group.files.add(path);
  }

  const wanted = [...groups.values()].filter(({ sets }) => sets.length > 0);
  const inputs = [...new Set(wanted.map(({ formats }) => inputFlags(formats)))];
  if (inputs.length === 0) {
    throw new InputError(`No recorded row has these formats. Choose from ${[...groups.keys()].join('; ')}.`);
  }
  if (inputs.length > 1) {
    throw new InputError(`A model is fitted to one input format. Choose with --in: ${inputs.join(' or ')}.`);
  }
  const chosen = wanted.find(({ formats }) => formats.out.name === outputsFor(formats.a)[0]) ?? wanted[0];
  const skipped = [...groups.values()]
    .filter((group) => group !== chosen)
    .map(({ formats }) => formatNames(formats));
  return { ...chosen, files: [...chosen.files], skipped };
}
