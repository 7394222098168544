import type { PageData } from '../data.js';
import { showChanges } from './changes.js';
import { showCommits } from './commits.js';
import { showControls } from './controls.js';
import { coverAt, searcher, unpack } from './covers.js';
import { showCurve } from './curve.js';
import { byId, make } from './dom.js';
import { Selection } from './selection.js';
import { SetTable } from './table.js';
import { showTimeline } from './timeline.js';

async function start(data: PageData): Promise<void> {
  if (document.getElementById('sets') === null) return;
  const covers = await unpack(data.packedCovers);
  document.body.classList.add('running');
  const selection = new Selection(data, covers.points);
  if (data.curve) showCurve(data.curve, data.hasCosts);
  if (data.first < data.last) {
    showTimeline(data, selection);
    showCommits(data, selection);
  }
  showControls(data, selection);

  const find = searcher(covers.ids);
  const table = new SetTable(data, covers.ids, selection.nameOf('picked'));
  const search = byId<HTMLInputElement>('search');
  const showSets = (): void => {
    const [earlier, later] = selection.inOrder();
    const at = {
      picked: coverAt(covers, selection.picked),
      baseline: coverAt(covers, selection.baseline),
    };
    const comparison = {
      ids: covers.ids,
      picked: at.picked,
      earlier: at[earlier],
      later: at[later],
      found: find(search.value),
    };
    table.show(comparison);
    showChanges(comparison, selection.nameOf(earlier), selection.nameOf(later));
  };
  search.addEventListener('input', showSets);
  // A drag asks for many positions that have the same nearest point.
  let shownPoints = '';
  selection.watch(() => {
    const points = `${selection.picked} ${selection.baseline}`;
    if (points !== shownPoints) showSets();
    shownPoints = points;
  });
}

start(JSON.parse(byId('data').textContent) as PageData).then(
  () => document.body.classList.add('ready'),
  (error: unknown) => {
    const message = `This browser could not show the whole report: ${String(error)}`;
    document.querySelector('header')?.after(make('p', 'failure', message));
  },
);
