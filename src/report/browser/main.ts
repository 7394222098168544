import type { PageData } from '../data.js';
import { showChanges } from './changes.js';
import { showCommits } from './commits.js';
import { showControls } from './controls.js';
import { searcher, unpack, unpackCover } from './covers.js';
import { showCurve } from './curve.js';
import { byId, make } from './dom.js';
import { Picks } from './picks.js';
import { SetList } from './set-list.js';
import { showTimeline } from './timeline.js';

async function start(data: PageData): Promise<void> {
  if (document.getElementById('sets') === null) return;
  const covers = await unpack(data.packedCovers);
  document.body.classList.add('running');
  const picks = new Picks(data, covers.points);
  if (data.curve) showCurve(data.curve, data);
  if (data.first < data.last) {
    showTimeline(data, picks);
    showCommits(data, picks);
  }
  showControls(data, picks);

  const find = searcher(covers.ids);
  const list = new SetList(data, covers.ids, picks.nameOf('picked'));
  const search = byId<HTMLInputElement>('search');
  const showSets = (): void => {
    const [earlier, later] = picks.inOrder();
    const at = {
      picked: unpackCover(covers, picks.picked),
      baseline: unpackCover(covers, picks.baseline),
    };
    const found = find(search.value);
    list.show(at.picked, found);
    const comparison = {
      words: data.words,
      ids: covers.ids,
      earlier: at[earlier],
      later: at[later],
      found,
    };
    showChanges(comparison, picks.nameOf(earlier), picks.nameOf(later));
  };
  search.addEventListener('input', showSets);
  // A drag asks for many positions that have the same nearest point.
  let shownPoints = '';
  picks.watch(() => {
    const points = `${picks.picked} ${picks.baseline}`;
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
