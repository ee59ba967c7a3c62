// AMD's accelerators as people, rocm-smi and compilers write them: "AMD Instinct MI250X", "MI300X", "gfx942".
import { InputError, quote } from '../../base/errors.js';
import type { Card } from './cards.js';

/** `same` are the names of the GPU itself, or of the one that its results came from. `akin` only share its target. */
const TARGETS = [
  { unit: 'mi100', target: 'gfx908', same: /^(mi100|gfx908|cdna|arcturus)$/ },
  { unit: 'mi210', target: 'gfx90a', same: /^(mi210|mi200|gfx90a|aldebaran)$/ },
  { unit: 'mi250', target: 'gfx90a', same: /^mi250x?$/ },
  { unit: 'mi300', target: 'gfx942', same: /^(mi300x?|gfx94[012])$/, akin: /^(mi300a|mi308x?|mi325x?)$/ },
  { unit: 'mi355', target: 'gfx950', same: /^(mi35[05]x?|gfx950)$/ },
];

const IDLE_WORD = /^(amd|radeon|instinct|accelerator|gpu|apu|oam|vf|hf|pcie|tm|r|\d+gb)$/;

export function findAmdCard(given: string): { unit: string; card?: Card } | undefined {
  const words = given
    .toLowerCase()
    .replace(/:(sramecc|xnack).*/, '')
    .split(/[\s_()®™-]+/);
  const name = words.filter((word) => !IDLE_WORD.test(word)).join('');
  for (const { unit, target, same, akin } of TARGETS) {
    if (same.test(name) || name === `cdna${['gfx908', 'gfx90a', 'gfx942', 'gfx950'].indexOf(target) + 1}`)
      return { unit };
    if (akin?.test(name)) return { unit, card: { name, family: target } };
  }
  if (/^(mi(6|8|25|50|60)|gfx90[0-6c])$/.test(name)) {
    throw new InputError(
      `${quote(given)} has no matrix cores. Its products are IEEE fused multiply-adds: try the model fma.`,
    );
  }
  if (
    /^(rx\d|rdna|gfx1[01]\d\w$|gfx120)/.test(name) ||
    (words.includes('radeon') && !words.includes('instinct'))
  ) {
    throw new InputError(
      `${quote(given)} is not modelled. Of AMD's GPUs only CDNA's are, from the MI100 to the MI355, and RDNA's units differ.`,
    );
  }
  return undefined;
}
