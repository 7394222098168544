import { escapeControls, grouped } from '../../model/text.js';
import type { CommitLine, HeldPoint, PageData } from '../data.js';
import { showAmount } from '../vocabulary.js';
import { showTime, tagsAt } from '../wording.js';
import { breakable, byId, make, tableRow } from './dom.js';
import type { Picks } from './picks.js';

/** How many commits are listed at first, and how many more at each click. */
const FIRST_SHOWN = 8;
const MORE_SHOWN = 50;

/** The commits that the page holds, latest first. Choosing one compares it with the point before. */
export function showCommits(data: PageData, picks: Picks): void {
  const { points } = picks;
  const commits = points.flatMap(({ commit }, index) => (commit ? [{ index, commit }] : []));
  commits.reverse();
  byId('commit-list').hidden = commits.length === 0;
  const rows = new Map<number, HTMLElement>();
  const markPicked = (): void => {
    for (const [index, row] of rows) row.classList.toggle('current', index === picks.picked);
  };
  const extend = (count: number): void => {
    for (const { index, commit } of commits.splice(0, count)) {
      const row = rowOf(points[index], commit, data);
      row.addEventListener('click', () => {
        const before = points.findLast((point, at) => at < index && !point.isInsideCommit);
        picks.moveTo('baseline', (before ?? points[0]).position);
        picks.moveTo('picked', points[index].position);
      });
      rows.set(index, row);
      byId<HTMLTableElement>('commits').tBodies[0].append(row);
    }
    byId('earlier').hidden = commits.length === 0;
    markPicked();
  };
  byId('earlier').addEventListener('click', () => extend(MORE_SHOWN));
  extend(FIRST_SHOWN);
  picks.watch(markPicked);
}

function rowOf(point: HeldPoint, commit: CommitLine, data: PageData): HTMLElement {
  const labels = tagsAt(data, point).map((name) => make('bdi', 'tag', name));
  const title = make('bdi', 'note', ...breakable(escapeControls(point.note || commit.summary)));
  const summary = point.note ? [make('bdi', 'quiet summary', ...breakable(commit.summary))] : [];
  const words = make('span', '', title, ' ', ...labels, ' ', ...summary);
  const button = make('button', '', make('b', '', grouped(commit.number)), words);
  const moves = [
    ...(commit.entered > 0 ? [make('span', 'entered', `+${grouped(commit.entered)}`), ' '] : []),
    ...(commit.left > 0 ? [make('span', 'left', `−${grouped(commit.left)}`)] : []),
  ];
  const cells = [
    make('td', 'moves', ...(moves.length > 0 ? moves : [make('span', 'quiet', 'none')])),
    make('td', '', grouped(point.coverSize)),
    ...(data.hasCosts ? [make('td', '', showAmount(point.cost, data.words))] : []),
    make('td', 'quiet', point.time === null ? '' : showTime(point.time)),
  ];
  return tableRow([button], cells);
}
