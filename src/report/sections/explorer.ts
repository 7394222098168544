import { counted, grouped } from '../../model/text.js';
import type { Report } from '../collect.js';
import { commandMarkup, type Markup, markup } from '../markup.js';
import { capitalized, TEST_WORDS } from '../vocabulary.js';
import { nameOfPoint } from '../wording.js';

// The sections that the script in browser/ fills in.

export function historySection(report: Report): Markup {
  const { unit, first, last, hasCosts, words } = report.data;
  const { start } = report.range;
  const archived =
    start > 0 &&
    markup`<p class="notice" id="archived">Events up to seq ${grouped(start)} were archived, so this
      store's history starts from the state at that seq, and its commits are numbered from there.</p>`;
  if (first === last) return markup`${archived}`;
  return markup`
<section class="card scripted" aria-labelledby="history-title">
  <div class="heading">
    <h2 id="history-title">History, by ${unit}</h2>
    <p class="quiet hint" id="hint">Click to pick a point, drag to compare two, or use
      <kbd>←</kbd> <kbd>→</kbd> with or without <kbd>Shift</kbd></p>
  </div>
  ${archived}
  <div id="timeline" tabindex="0" role="slider" aria-label="Picked point" aria-describedby="hint"
    aria-valuemin="${first}" aria-valuemax="${last}"></div>
  <p class="quiet" id="held">${describeAxis(report)}</p>
  <div id="commit-list">
    <table id="commits" class="stacking">
      <thead><tr><th>Commit</th><th>Entered, left</th><th>In the cover</th>${hasCosts && markup`<th>${capitalized(words.cost)}</th>`}<th>Time</th></tr></thead>
      <tbody></tbody>
    </table>
    <button class="more" id="earlier">Earlier commits</button>
  </div>
</section>`;
}

function describeAxis({ data: { unit, first, last, words }, points }: Report): string {
  const example =
    words === TEST_WORDS ? 'a run of the tests. It is not a git commit' : 'a sync or a pin';
  const meaning =
    unit === 'commit'
      ? `A commit is one write to the store, such as ${example}.`
      : `An event is one change, such as one ${words.element} coming or going, and its seq is its number. ` +
        'Only the cover at the end of a commit was served.';
  if (points.filter(({ position }) => Number.isInteger(position)).length > last - first)
    return meaning;
  return (
    `${meaning} This page holds the exact cover at ${counted(points.length, 'point')}, ` +
    'ticked on the lowest axis. A pick goes to the nearest.'
  );
}

export function coverSection(report: Report): Markup {
  const { unit, first, last, words } = report.data;
  if (report.range.to === 0) return emptySection(report);
  return markup`
<section class="card scripted" aria-labelledby="picked-title">
  <div class="heading">
    <div aria-live="polite">
      <h2 id="picked-title">Cover</h2>
      <p class="quiet" id="picked-sizes"></p>
    </div>
    <div class="controls" ${first === last && 'hidden'}>
      <label>Point <select id="picked"></select></label>
      <label>Compared with <select id="baseline"></select></label>
      <label ${unit === 'commit' && 'hidden'}>Go to seq <input id="seq" type="number" min="${first}" max="${last}"></label>
    </div>
  </div>
  <p class="notice" id="not-held" role="status" hidden></p>
  ${omissions(report).map((text) => markup`<p class="notice omission">${text}</p>`)}
  <div id="changes" ${first === last && 'hidden'}></div>
  <div>
    <div class="toolbar">
      <input id="search" type="search" placeholder="Search ${words.set}s" aria-label="Search ${words.set}s">
      <span class="quiet" id="page-status" role="status"></span>
      <button id="previous" aria-label="Previous page">‹</button>
      <button id="next" aria-label="Next page">›</button>
    </div>
    <table id="sets"><thead><tr></tr></thead><tbody></tbody></table>
    <p class="quiet empty" id="no-sets" hidden></p>
  </div>
  <div class="commands">
    <p class="quiet">To get the same from the store:</p>
    <pre id="commands"></pre>
  </div>
</section>
<noscript><p class="notice">The charts and the cover's ${words.set}s need JavaScript.</p></noscript>`;
}

function emptySection({ check, store }: Report): Markup {
  const isNewStore = check.status !== 'failed' && check.seq === 0;
  return markup`
<section class="card empty">
  <h2>${isNewStore ? 'No events yet' : 'No events in this range'}</h2>
  <p class="quiet">At seq 0 there are no elements, so the cover is empty.</p>
  ${isNewStore && markup`<p>To add some, run ${commandMarkup('import', store, 'FILE')}</p>`}
</section>`;
}

function omissions({ data, points, tagsInRange, listedSets, ...report }: Report): string[] {
  const { set, element } = data.words;
  const held = new Set(points.map(({ seq }) => seq));
  const unheldTags = data.tags.filter(({ seq }) => !held.has(seq)).length;
  const focus = nameOfPoint(report.focus, data.unit);
  return [
    tagsInRange > data.tags.length &&
      `only the latest ${data.tags.length} of ${grouped(tagsInRange)} tags are marked.`,
    unheldTags > 0 && `the cover at ${counted(unheldTags, 'tag')} is left out.`,
    !data.countsFollow &&
      `each ${set}'s ${element} counts are those at ${focus}, whatever the point.`,
    listedSets !== undefined &&
      `only ${counted(listedSets, set)} can be listed, those largest at ${focus} first. ` +
        'The table and the changes leave out the rest; the commands below give them all.',
  ].flatMap((text) => (text === false ? [] : [`To keep this file small, ${text}`]));
}
