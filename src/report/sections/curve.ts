import { grouped } from '../../model/text.js';
import type { Report } from '../collect.js';
import { commandMarkup, type Markup, markup } from '../markup.js';
import { capitalized, showAmount } from '../vocabulary.js';
import { showShare } from '../wording.js';

/** How much a part of the cover covers. The script draws the chart; the table needs none. */
export function curveSection({ answer, data, store, focus }: Report): Markup | false {
  const { milestones, stats, curveEnding, limits } = answer;
  if (milestones.length === 0) return false;
  const { hasCosts, words } = data;
  const whole = milestones[milestones.length - 1].cost;
  const rows = milestones.map(
    ({ sets, cost, covered }) => markup`<tr>
      <th scope="row">${showShare(covered, stats.elements)}</th><td>${grouped(sets)}</td>
      ${hasCosts && markup`<td>${showAmount(cost, words)}</td>`}<td>${whole === 0 ? '–' : showShare(cost, whole)}</td></tr>`,
  );
  return markup`
<section class="card" aria-labelledby="curve-title">
  <div class="heading">
    <h2 id="curve-title">Coverage against ${hasCosts ? words.cost : `the number of ${words.set}s`}</h2>
    <p class="quiet">How far part of a cover gets you, best ${words.set}s first</p>
  </div>
  <div class="columns">
    <div id="curve" class="scripted" role="img" aria-label="A curve through the figures of the table"></div>
    <table id="milestones">
      <thead><tr><th>Covered</th><th>${capitalized(words.set)}s</th>${hasCosts && markup`<th>${capitalized(words.cost)}</th>`}<th>Of the full ${hasCosts ? words.cost : 'cover'}</th></tr></thead>
      <tbody>${rows}</tbody>
    </table>
  </div>
  <p class="quiet">To get the ${words.set}s for a share, run ${commandMarkup('choose', store, `--at ${focus.seq} --share 0.95`)}</p>
  ${curveEnding === 'stopped' && markup`<p class="notice">The search behind this curve was stopped after ${limits.timeMs / 1000} s, so a better curve may exist.</p>`}
</section>`;
}
