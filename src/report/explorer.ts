import { counted, grouped } from '../model/text.js';
import type { Report } from './collect.js';
import { type Markup, markup } from './markup.js';

// The frames that the script in browser/ fills in.

export function historySection(report: Report): Markup {
  const { from, to, points } = report.data;
  if (from === to) return markup``;
  const held =
    points.length === to - from + 1
      ? 'This page holds the exact cover at every seq of its range.'
      : `This page holds the exact cover at ${counted(points.length, 'point')}, ticked on the ` +
        'lowest axis. A pick goes to the nearest.';
  return markup`
<section class="card scripted" aria-labelledby="history-title">
  <div class="heading">
    <h2 id="history-title">History</h2>
    <p class="quiet hint" id="hint">Click to pick a point, drag to compare two, or use
      <kbd>←</kbd> <kbd>→</kbd> with or without <kbd>Shift</kbd></p>
  </div>
  <div id="timeline" tabindex="0" role="slider" aria-label="Picked point" aria-describedby="hint"
    aria-valuemin="${from}" aria-valuemax="${to}"></div>
  <p class="quiet" id="held">${held}</p>
</section>`;
}

export function coverSection(report: Report): Markup {
  const { from, to } = report.data;
  if (to === 0) return emptySection(report);
  return markup`
<section class="card scripted" aria-labelledby="picked-title">
  <div class="heading">
    <div aria-live="polite">
      <h2 id="picked-title">Cover</h2>
      <p class="quiet" id="picked-sizes"></p>
      <p class="quiet" id="picked-time"></p>
    </div>
    <div class="controls" ${from === to && 'hidden'}>
      <label>Point <select id="picked"></select></label>
      <label>Compared with <select id="baseline"></select></label>
      <label>Go to seq <input id="seq" type="number" min="${from}" max="${to}"></label>
    </div>
  </div>
  <p class="notice" id="not-held" role="status" hidden></p>
  ${omissions(report).map((text) => markup`<p class="notice omission">${text}</p>`)}
  <div class="columns">
    <div>
      <div class="toolbar">
        <input id="search" type="search" placeholder="Search sets" aria-label="Search sets">
        <span class="quiet" id="page-status" role="status"></span>
        <button id="previous" aria-label="Previous page">‹</button>
        <button id="next" aria-label="Next page">›</button>
      </div>
      <table id="sets"><thead><tr></tr></thead><tbody></tbody></table>
      <p class="quiet empty" id="no-sets" hidden></p>
    </div>
    <div id="changes" ${from === to && 'hidden'}></div>
  </div>
  <div class="commands">
    <p class="quiet">The same from the store. Change the seqs for any other point.</p>
    <pre id="commands"></pre>
  </div>
</section>
<noscript><p class="notice">The charts and the cover's sets need JavaScript.</p></noscript>`;
}

function emptySection({ check, store }: Report): Markup {
  const isNewStore = check.status !== 'failed' && check.seq === 0;
  return markup`
<section class="card empty">
  <h2>${isNewStore ? 'No events yet' : 'No events in this range'}</h2>
  <p class="quiet">At seq 0 there are no elements, so the cover is empty.</p>
  ${isNewStore && markup`<p>To add some, run <code>coverlog import ${store.words} FILE</code></p>`}
</section>`;
}

function omissions({ data, tagsInRange, listedSets }: Report): string[] {
  const held = new Set(data.points.map(({ seq }) => seq));
  const unheldTags = data.tags.filter(({ seq }) => !held.has(seq)).length;
  const focus = `seq ${grouped(data.focus)}`;
  return [
    tagsInRange > data.tags.length &&
      `only the latest ${data.tags.length} of ${grouped(tagsInRange)} tags are marked.`,
    unheldTags > 0 && `the cover at ${counted(unheldTags, 'tag')} is left out.`,
    !data.countsFollow && `each set's element counts are those at ${focus}, whatever the point.`,
    listedSets !== undefined &&
      `only ${counted(listedSets, 'set')} can be listed, those largest at ${focus} first. ` +
        'The table and the changes leave out the rest; the commands below give them all.',
  ].flatMap((text) => (text === false ? [] : [`To keep this file small, ${text}`]));
}
