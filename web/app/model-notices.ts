// What a result must say about its models, since it would otherwise be a surprise.
import type { ModelEntry } from 'tcemu';
import { gradeList } from '../draw/parts.js';
import { baseOf, distinct, isListed, modelLabel } from '../kit/catalogue.js';
import { type Child, h } from '../kit/dom.js';
import { formatSettings, inputLabel, isScaled, otherFp8 } from '../kit/formats.js';
import { formatLink, splitList } from '../kit/link.js';
import { isAmdName, vendorOf } from '../kit/vendors.js';
import type { Run } from '../views/view.js';

function notice(text: Child, entry: ModelEntry, model: string): HTMLElement {
  const href = formatLink('models', { ...formatSettings(entry), model });
  return h('p', { class: 'notice' }, text, h('a', { href }, 'See the evidence'));
}

/** The run has succeeded, so a model that lacks the format was given the other kind of fp8. */
async function entryOf({ settings, work }: Run, model: string): Promise<ModelEntry> {
  const report = await work.models({ ...settings, model }).catch((refusal) => {
    const input = otherFp8(settings.in);
    if (input === undefined) throw refusal;
    return work.models({ ...settings, model, in: input });
  });
  return report.models[0];
}

/** The model that a typed card is computed as; and grades where some are weak: with scales, sparsity or AMD's units. */
export async function modelNotices(run: Run): Promise<HTMLElement[]> {
  const { settings, catalogue } = run;
  // The paper's figures have their own models, and Match's examples their own formats.
  if (settings.paper || settings.example) return [];
  const isGraded = Boolean(settings.sparse) || isScaled(settings.in);
  const bases = distinct(
    [settings.model, settings.against].flatMap((list) => splitList(list ?? '').map(baseOf)),
  );
  const notices: HTMLElement[] = [];
  const graded: ModelEntry[] = [];
  for (const model of bases.filter((base) => isGraded || isAmdName(base) || !isListed(catalogue, base))) {
    const entry = await entryOf(run, model);
    if (entry.card)
      notices.push(
        notice(`${modelLabel(entry.card)} is computed as ${modelLabel(entry.model)}. `, entry, model),
      );
    if ((isGraded || vendorOf(entry) === 'AMD') && entry.evidence.grade !== 'definition') graded.push(entry);
  }
  if (graded.length === 0) return notices;
  return [...notices, notice([`Evidence for ${inputLabel(graded[0])}: `, gradeList(graded)], graded[0], '')];
}
