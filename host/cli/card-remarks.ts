// Reports name a model by its unit, so a user who named a card is told which unit that is, and how well it is known.
// A guess is remarked on for any GPU.

import type { Command } from 'commander';
import { platform } from '#platform';
import { formatNames, formatsOf, inputText } from '../../src/arithmetic/formats/formats.js';
import { describeUnit } from '../../src/arithmetic/models/catalogue.js';
import { GRADES } from '../../src/arithmetic/models/evidence.js';
import { InputError } from '../../src/base/errors.js';
import { loadUnit } from '../options/units.js';
import { remark } from './output.js';

interface Flags {
  model?: string | string[];
  against?: string | string[];
  in?: string;
  out?: string;
}

function remarkOn(text: string, flags: Flags): string | undefined {
  if (/^\s*blackwell\b/i.test(text))
    return 'blackwell is taken as the b200. RTX 50 and RTX PRO cards have another unit: name the card.';
  // A path is left alone: it may be a pipe, which can be read only once.
  if (platform.exists(text)) return undefined;
  const unit = loadUnit(text, formatsOf({ ...flags, in: flags.in ?? 'fp16' }));
  const { grade } = describeUnit(unit).evidence;
  if (unit.card === undefined)
    return grade === 'guess'
      ? `In ${inputText(formatNames(unit.formats))} ${unit.name} ${GRADES.guess}.`
      : undefined;
  const head = `${unit.card.name} is computed as ${unit.name}`;
  if (flags.in === undefined || grade === 'definition') return `${head}.`;
  return `${head}. In ${inputText(formatNames(unit.formats))} this card ${GRADES[grade]}.`;
}

export function remarkOnCards(program: Command): void {
  program.hook('preAction', (_, command) => {
    const flags = command.opts<Flags>();
    if (command.name() === 'models') return;
    for (const text of new Set([flags.model ?? [], flags.against ?? []].flat())) {
      try {
        remark(remarkOn(text, flags));
      } catch (error) {
        // The command itself refuses it, in its own words.
        if (!(error instanceof InputError)) throw error;
      }
    }
  });
}
