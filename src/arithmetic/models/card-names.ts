// NVIDIA's cards as people and nvidia-smi write them: "NVIDIA H100 80GB HBM3", "RTX 5070 Ti", "rtx3090", "sm_86".

import { editDistance } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';
import type { Capability } from './cards.js';
import { CAPABILITIES, capabilityText } from './cards.js';

export interface NvidiaCard {
  readonly name: string;
  readonly capability: Capability;
}

/** Words of a name that say nothing about the chip: its maker, board, memory or casing. */
const IDLE_WORD =
  /^(nvidia|geforce|tesla|grid|r|tm|gpu|nvgpu|generation|gen|edition|with|design|max|q|maxq|server|workstation|laptop|mobile|notebook|embedded|founders|fe|oem|lhr|ceo|sff|active|superchip|developer|kit|cnx|dgxs?|fhhl|hgx|pci|\d+gi?b?|hbm\d*e?|gddr\d+x?)$/;
/** These are idle only after the chip's number, as in A10-24Q, H20-3e and A100-80. */
const IDLE_AFTER_NUMBER = /^(\d{1,3}[abceq]?|[ehn]|ls|ac|pc|gb)$/;
const IDLE_ENDING = /(pcie|sxm\d*|nvl\d*|laptop|mobile|maxq)$/;

/** Respellings of a name that has lost its spaces, applied in turn. */
const SPELLINGS: readonly [RegExp, string][] = [
  [/^(nvidia|geforce|tesla)+/, ''],
  [/^(?:jetson|drive|igx)?(?:agx)?(xavier|orin|thor)(nx|nano|agx|super)*$/, '$1'],
  [/^(dgx|gb10)?spark$/, 'gb10'],
  [/^quadro(gv100)$/, '$1'],
  [/^(?=[2-5]0[5-9]0(ti|s|super|d|$))/, 'rtx'],
  [/^(rtx[2-5]0[5-9]0(?:ti)?)s$/, '$1super'],
  [/^(?:quadro)?(?:rtx)?(a(?:400|500|[1-6][05]00))$/, 'rtx$1'],
  [/^(?:rtx)?(?:(\d+)ada|ada(\d+))(lovelace)?$/, 'rtx$1$2ada'],
  [/^rtx(3500|5880)$/, 'rtx$1ada'],
  [/^rtx1000ada$/, 'rtx1000'],
  [/^rtx8000$/, 'quadrortx8000'],
  [/^(?:rtx)?(?:pro(\d+)(?:blackwell)?|(\d+)(?:pro|blackwell|problackwell))$/, 'rtxpro$1$2'],
];

const GEFORCE_ENDING = /(?<=^rtx[2-5]0[5-9]0)(ti)?(super)?(d|dv2)?$/;

const NO_TENSOR_CORES =
  /^(gtx?\d|gtxtitan|16[356]0|10[5-8]0|mx\d|titan(x|xp|z|black)(pascal|maxwell)?$|(quadro)?([kmp]\d+|gp100|t(400|500|550|600|1000|1200|2000))$|jetson(nano|t[xk][12])|kepler|maxwell|pascal)/;

/** A name in the form of the table's: lower case, and the chip alone. */
export function compactName(given: string): string {
  const words = given
    .toLowerCase()
    // The rest of a line of nvidia-smi -L, and the slice of a partitioned card.
    .replace(/^\s*gpu \d+:|\(uuid:.*|[ _-](mig\b|\dg\.\d+gb).*/g, '')
    .split(/[\s_()®™"'-]+/)
    .filter((word) => word !== '' && !IDLE_WORD.test(word));
  const chip = words.findIndex((word) => /\d/.test(word));
  const kept = words.filter((word, i) => chip < 0 || i <= chip || !IDLE_AFTER_NUMBER.test(word));
  const joined = kept.map((word) => word.replace(IDLE_ENDING, '')).join('');
  return SPELLINGS.reduce((name, [pattern, spelling]) => name.replace(pattern, spelling), joined);
}

/** sm_86, sm_90a, compute_86, cc8.6 or 8.6 */
function findCapability(given: string): NvidiaCard | undefined {
  const match = /^(?:(?:sm|compute|cc)[ _-]?(\d{1,2})\.?|(\d{1,2})\.)(\d)[af]?$/i.exec(given.trim());
  if (match === null) return undefined;
  const written = Number((match[1] ?? match[2]) + match[3]);
  // Before CUDA 13, Jetson Thor was sm_101.
  const capability = CAPABILITIES.find(({ sm }) => sm === (written === 101 ? 110 : written));
  if (capability) return { name: `sm_${capability.sm}`, capability };
  const cause =
    written < CAPABILITIES[0].sm
      ? 'has no tensor cores: they begin with 7.0'
      : `is not modelled. Those that are: ${CAPABILITIES.map(capabilityText).join(', ')}`;
  throw new InputError(`Compute capability ${capabilityText({ sm: written })} ${cause}.`);
}

function cardNamed(name: string): NvidiaCard | undefined {
  const plain = name.replace(GEFORCE_ENDING, '');
  const capability = CAPABILITIES.find(({ cards }) => cards.includes(plain));
  return capability && { name, capability };
}

/** NVIDIA has sold workstation cards of four generations under one number, and Titans of several. */
function refuseSharedName(given: string, name: string): void {
  const number = /^rtx(\d+)$/.exec(name)?.[1];
  const spellings =
    name === 'titan'
      ? ['Titan V', 'Titan RTX']
      : [`Quadro RTX ${number}`, `RTX A${number}`, `RTX ${number} Ada`, `RTX PRO ${number}`];
  const meanings = spellings.flatMap((spelling) => {
    const card = cardNamed(compactName(spelling));
    return card ? [`${spelling} (${card.name})`] : [];
  });
  if (meanings.length === 0) return;
  const cause = meanings.length > 1 ? 'is ambiguous: its cards differ in arithmetic' : 'names no generation';
  throw new InputError(`${quote(given)} ${cause}. Say which: ${meanings.join(', ')}.`);
}

/** Nothing for an unknown name. A name that is ambiguous, or a card without tensor cores, is refused. */
export function findCard(given: string): NvidiaCard | undefined {
  const name = compactName(given);
  const card = findCapability(given) ?? cardNamed(name);
  if (card) return card;
  refuseSharedName(given, name);
  if (!NO_TENSOR_CORES.test(name)) return undefined;
  throw new InputError(
    `${quote(given)} has no tensor cores. Its products are IEEE fused multiply-adds: try the model fma.`,
  );
}

/** Beginnings that, by NVIDIA's naming, only cards of one generation have. */
const FAMILY = /^((gh|h|l|v)(?=\d)|rtx[345]0(?=[5-9]))/;

/** The card that a slip of one character may stand for, if it cannot have other arithmetic than the one meant. */
export function nearCard(given: string): string | undefined {
  const name = compactName(given);
  const family = FAMILY.exec(name)?.[0];
  const near = CAPABILITIES.flatMap(({ unit, cards }) =>
    cards
      .filter((card) => family && FAMILY.exec(card)?.[0] === family && editDistance(name, card) === 1)
      .map((card) => ({ unit, card })),
  );
  return near.every(({ unit }) => unit === near[0].unit) ? near[0]?.card : undefined;
}
