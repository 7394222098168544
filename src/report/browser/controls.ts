import { counted, escapeControls, grouped } from '../../model/text.js';
import type { HeldPoint, PageData } from '../data.js';
import { showAmount } from '../vocabulary.js';
import { nameOfPoint, shortened, showTime, tagsAt } from '../wording.js';
import { byId, make } from './dom.js';
import type { Picks } from './picks.js';

const NOTE_IN_MENU = 60;

/** The picked point's heading, the fields that move it, and the commands that reproduce it. */
export function showControls(data: PageData, picks: Picks): void {
  const { words } = data;
  const titleOf = (point: HeldPoint): string =>
    [nameOfPoint(point, data.unit), ...tagsAt(data, point)].join(' · ');
  const group = (label: string, isTagged: boolean): HTMLElement[] => {
    const points = picks.points.filter((point) => tagsAt(data, point).length > 0 === isTagged);
    const options = points.map((point) => {
      const note = point.note ? ` · ${escapeControls(shortened(point.note, NOTE_IN_MENU))}` : '';
      return new Option(titleOf(point) + (isTagged ? '' : note), String(point.position));
    });
    return options.length === 0 ? [] : [Object.assign(make('optgroup', '', ...options), { label })];
  };

  for (const end of ['picked', 'baseline'] as const) {
    const select = byId<HTMLSelectElement>(end);
    select.append(...group('Tags', true), ...group('Other points', false));
    select.addEventListener('change', () => picks.moveTo(end, Number(select.value)));
    picks.watch(() => (select.value = String(picks.pointOf(end).position)));
  }
  const field = byId<HTMLInputElement>('seq');
  field.addEventListener('change', () => {
    if (field.value === '' || !field.reportValidity()) return;
    picks.moveTo('picked', field.valueAsNumber);
  });

  picks.watch(() => {
    const point = picks.pointOf('picked');
    byId('picked-title').textContent = `The cover at ${titleOf(point)}`;
    byId('picked-sizes').textContent = [
      `${counted(point.coverSize, words.set)} for ${counted(point.elements, words.element)}`,
      data.hasCosts && `${words.cost} ${showAmount(point.cost, words)}`,
      point.uncovered > 0 && `${grouped(point.uncovered)} uncovered`,
      point.isInsideCommit ? 'inside a commit' : point.time !== null && showTime(point.time),
    ]
      .filter(Boolean)
      .join(' · ');
    showCommands(data, picks);
  });
}

function showCommands({ storeWords }: PageData, picks: Picks): void {
  const coverCommand = (seq: number): string => `coverlog cover ${storeWords} --at ${seq}`;
  const [earlier, later] = picks.inOrder().map((end) => picks.pointOf(end).seq);
  byId('commands').textContent = [
    coverCommand(picks.pointOf('picked').seq),
    ...(earlier === later ? [] : [`coverlog diff ${storeWords} ${earlier} ${later}`]),
  ].join('\n');

  const notice = byId('not-held');
  notice.hidden = picks.missed === undefined;
  if (picks.missed === undefined) return;
  notice.replaceChildren(
    `This page does not hold seq ${grouped(picks.missed)}, so it uses the nearest point. ` +
      'For that seq, run ',
    make('code', '', coverCommand(picks.missed)),
  );
}
