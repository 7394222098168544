import { counted, grouped } from '../../model/text.js';
import type { PageData } from '../data.js';
import { provedRatio, showId, showTime } from '../wording.js';
import { byId, make } from './dom.js';
import type { Selection } from './selection.js';

/** The picked point's heading, the fields that move it, and the commands that reproduce it. */
export function showControls(data: PageData, selection: Selection): void {
  const nameOf = (seq: number): string => {
    const tags = data.tags.filter((tag) => tag.seq === seq).map(({ name }) => showId(name));
    return `seq ${grouped(seq)}${tags.length > 0 ? ` · ${tags.join(', ')}` : ''}`;
  };
  const tagged = new Set(data.tags.map(({ seq }) => seq));
  const seqs = data.points.map(({ seq }) => seq);
  const group = (label: string, members: number[]): HTMLElement[] => {
    const options = members.map((seq) => new Option(nameOf(seq), String(seq)));
    return options.length === 0 ? [] : [Object.assign(make('optgroup', '', ...options), { label })];
  };

  for (const end of ['picked', 'baseline'] as const) {
    const select = byId<HTMLSelectElement>(end);
    select.append(
      ...group(
        'Tags',
        seqs.filter((seq) => tagged.has(seq)),
      ),
      ...group(
        'Exact points',
        seqs.filter((seq) => !tagged.has(seq)),
      ),
    );
    select.addEventListener('change', () => selection.moveToSeq(end, Number(select.value)));
    selection.watch(() => (select.value = String(selection.seqOf(end))));
  }
  const field = byId<HTMLInputElement>('seq');
  field.addEventListener('change', () => {
    if (field.value === '' || !field.reportValidity()) return;
    selection.moveToSeq('picked', field.valueAsNumber);
  });

  selection.watch(() => {
    const point = data.points[selection.picked];
    byId('picked-title').textContent = `Cover at ${nameOf(point.seq)}`;
    byId('picked-sizes').textContent = [
      `${counted(point.coverSize, 'set')} for ${counted(point.elements, 'element')}`,
      `lower bound ${grouped(point.lowerBound)}`,
      `ratio ${provedRatio(point)}`,
    ].join(' · ');
    byId('picked-time').textContent =
      point.time === null ? 'Before any event' : `Committed ${showTime(point.time)}`;
    showCommands(data, selection);
  });
}

function showCommands({ storeWords }: PageData, selection: Selection): void {
  const coverCommand = (seq: number): string => `coverlog cover ${storeWords} --at ${seq}`;
  const [earlier, later] = selection.inOrder().map((end) => selection.seqOf(end));
  byId('commands').textContent = [
    coverCommand(selection.seqOf('picked')),
    ...(earlier === later ? [] : [`coverlog diff ${storeWords} ${earlier} ${later}`]),
  ].join('\n');

  const notice = byId('not-held');
  notice.hidden = selection.missed === undefined;
  if (selection.missed === undefined) return;
  notice.replaceChildren(
    `This page does not hold seq ${grouped(selection.missed)}, so it uses the nearest point. ` +
      'For that seq, run ',
    make('code', '', coverCommand(selection.missed)),
  );
}
