// The schedule that a product followed, and what a library's name stood for.
import type { GemmReport } from 'tcemu';
import { type Child, h } from '../kit/dom.js';
import { scheduleText } from '../kit/schedule.js';
import { card, facts, flagsCode } from './parts.js';

export const remarkList = (remarks: readonly string[]): Child =>
  remarks.map((text) => h('p', { class: 'notice' }, text));

export function scheduleCard(
  { schedule = {}, like }: Partial<Pick<GemmReport, 'schedule' | 'like'>>,
  title = 'Schedule',
): Child {
  const inForce = scheduleText(schedule);
  if (like === undefined && inForce === '') return undefined;
  return card(
    title,
    facts({
      ...(inForce && { 'In force': flagsCode(inForce) }),
      ...(like && {
        [`“${like.name}” stands for`]: flagsCode(scheduleText(like.schedule)),
        Evidence: like.evidence,
        'What it cannot know': like.unknown,
      }),
    }),
  );
}
