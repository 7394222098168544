import { escapeControls, grouped } from '../../model/text.js';
import { showCost } from '../../model/verdict.js';
import type { CommitLine, HeldPoint, PageData } from '../data.js';
import { showId, showTime } from '../wording.js';
import { breakable, byId, make } from './dom.js';
import type { Selection } from './selection.js';

const FIRST_SHOWN = 8;
const MORE_SHOWN = 50;

/** The commits that the page holds, latest first. Choosing one compares it with the point before. */
export function showCommits(data: PageData, selection: Selection): void {
  const { points } = selection;
  const waiting = [...points.entries()].reverse();
  const commits = waiting.flatMap(([index, { commit }]) => (commit ? [{ index, commit }] : []));
  byId('commit-list').hidden = commits.length === 0;
  const rows = new Map<number, HTMLElement>();
  const markPicked = (): void => {
    for (const [index, row] of rows) row.classList.toggle('current', index === selection.picked);
  };
  const extend = (count: number): void => {
    for (const { index, commit } of commits.splice(0, count)) {
      const row = rowOf(points[index], commit, data);
      row.addEventListener('click', () => {
        const before = points.findLast((point, at) => at < index && !point.isInsideCommit);
        selection.moveTo('baseline', (before ?? points[0]).position);
        selection.moveTo('picked', points[index].position);
      });
      rows.set(index, row);
      byId<HTMLTableElement>('commits').tBodies[0].append(row);
    }
    byId('earlier').hidden = commits.length === 0;
    markPicked();
  };
  byId('earlier').addEventListener('click', () => extend(MORE_SHOWN));
  extend(FIRST_SHOWN);
  selection.watch(markPicked);
}

function rowOf(point: HeldPoint, commit: CommitLine, { tags, hasCosts }: PageData): HTMLElement {
  const labels = tags
    .filter(({ seq }) => seq === point.seq)
    .map(({ name }) => make('bdi', 'tag', showId(name)));
  const title = make('bdi', 'note', ...breakable(escapeControls(point.note || commit.summary)));
  const summary = point.note ? [make('bdi', 'quiet summary', ...breakable(commit.summary))] : [];
  const words = make('span', '', title, ' ', ...labels, ' ', ...summary);
  const button = make('button', '', make('b', '', grouped(commit.number)), words);
  const moves = [
    ...(commit.entered > 0 ? [make('span', 'entered', `+${grouped(commit.entered)}`), ' '] : []),
    ...(commit.left > 0 ? [make('span', 'left', `−${grouped(commit.left)}`)] : []),
  ];
  return make(
    'tr',
    '',
    Object.assign(make('th', '', button), { scope: 'row' }),
    make('td', 'moves', ...(moves.length > 0 ? moves : [make('span', 'quiet', 'none')])),
    make('td', '', grouped(point.coverSize)),
    ...(hasCosts ? [make('td', '', showCost(point.cost))] : []),
    make('td', 'quiet', point.time === null ? '' : showTime(point.time)),
  );
}
