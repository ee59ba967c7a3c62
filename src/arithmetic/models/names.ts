// The first word of a model's text: a GPU, an architecture, any card, or a model that is no hardware.

import { nearestName } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';
import { findAmdCard } from './amd-cards.js';
import { findCard, nearCard } from './card-names.js';
import type { Card } from './cards.js';
import { capabilityText } from './cards.js';
import { GPUS, type Gpu, isAmd } from './gpus.js';

const DEFINED = ['exact', 'fma', 'custom'] as const;
const ARCHITECTURES = [...new Set(GPUS.map((gpu) => gpu.architecture))];

/** `card` is the one that was named, if it only shares the GPU's unit. */
export type Base = { gpu: Gpu; card?: Card } | { gpu?: undefined; name: (typeof DEFINED)[number] };

const findGpu = (name: string): Gpu | undefined =>
  GPUS.find((gpu) => gpu.name === name || gpu.architecture === name);

/** Only these names come before a file of the same name: other cards' were files first. */
export function startsWithModelName(text: string): boolean {
  const name = text.split(/[/,]/)[0].trim().toLowerCase();
  const gpu = findGpu(name);
  return (gpu !== undefined && !isAmd(gpu)) || DEFINED.some((defined) => defined === name);
}

/** A hint must never lead to other arithmetic, so a number is not simply matched with the nearest. */
function unknownModel(given: string): InputError {
  const near = /\d/.test(given) ? nearCard(given) : nearestName(given, [...ARCHITECTURES, ...DEFINED], 2);
  return new InputError(
    `Unknown model ${quote(given)}.${near ? ` Did you mean ${near}?` : ''} Give a card as nvidia-smi or rocm-smi names it, ` +
      'its compute capability (such as sm_86), exact or fma. tcemu models lists the units.',
  );
}

export function findBase(given: string): Base {
  const text = given.trim().toLowerCase();
  const name = DEFINED.find((defined) => defined === text);
  if (name) return { name };
  const named = findGpu(text.replace(/^ada[ _-]?lovelace$/, 'ada'));
  if (named) return { gpu: named };
  const amd = findAmdCard(given.replace(/\s*\/.*/, ''));
  if (amd) return { gpu: findGpu(amd.unit) as Gpu, card: amd.card };
  const found = findCard(given);
  if (found === undefined) throw unknownModel(given);
  const { capability } = found;
  const own = findGpu(found.name);
  if (own) return { gpu: own };
  const gpu = findGpu(capability.unit) as Gpu;
  const { isUnmeasured } = capability;
  // A capability that has been measured is only another name for its unit.
  if (found.name.startsWith('sm_') && !isUnmeasured) return { gpu };
  return {
    gpu,
    card: { name: found.name, family: `compute capability ${capabilityText(capability)}`, isUnmeasured },
  };
}
