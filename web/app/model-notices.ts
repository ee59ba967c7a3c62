// What a result must say about its models, since it would otherwise be a surprise.
import type { ModelEntry } from 'tcemu';
import { gradeList } from '../draw/parts.js';
import { baseOf, distinct, isListed, modelLabel } from '../kit/catalogue.js';
import { type Child, h } from '../kit/dom.js';
import { formatSettings, inputLabel, isScaled } from '../kit/formats.js';
import { formatLink, splitList } from '../kit/link.js';
import type { Run } from '../views/view.js';

function notice(text: Child, entry: ModelEntry, model: string): HTMLElement {
  const href = formatLink('models', { ...formatSettings(entry), model });
  return h('p', { class: 'notice' }, text, h('a', { href }, 'See the evidence'));
}

/** The model that a typed card is computed as; and with scales or sparsity, where some are guesses, each one's grade. */
export async function modelNotices({ settings, catalogue, work }: Run): Promise<HTMLElement[]> {
  // The paper's figures have their own models, and Match's examples their own formats.
  if (settings.paper || settings.example) return [];
  const isGraded = Boolean(settings.sparse) || isScaled(settings.in);
  const bases = distinct(
    [settings.model, settings.against].flatMap((list) => splitList(list ?? '').map(baseOf)),
  );
  const notices: HTMLElement[] = [];
  const graded: ModelEntry[] = [];
  for (const model of bases.filter((base) => isGraded || !isListed(catalogue, base))) {
    const [entry] = (await work.models({ ...settings, model })).models;
    if (entry.card)
      notices.push(
        notice(`${modelLabel(entry.card)} is computed as ${modelLabel(entry.model)}. `, entry, model),
      );
    if (isGraded && entry.evidence.grade !== 'definition') graded.push(entry);
  }
  if (graded.length === 0) return notices;
  return [...notices, notice([`Evidence for ${inputLabel(graded[0])}: `, gradeList(graded)], graded[0], '')];
}
