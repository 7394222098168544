import { counted, grouped } from '../../model/text.js';
import type { LoggedRun } from '../axis.js';
import type { Report } from '../collect.js';
import { describeOutcome } from '../commit-line.js';
import { barMarkup, figureMarkup, type Markup, markup } from '../markup.js';
import { showAmount, TEST_WORDS } from '../vocabulary.js';
import { showShare, showTime } from '../wording.js';

const LISTED_RUNS = 10;

/** What the runs of `coverlog test` ran and saved. */
export function runsSection({ runs }: Report): Markup | false {
  const last = runs.at(-1);
  if (last === undefined) return false;
  const listed = runs.slice(-LISTED_RUNS).reverse();
  const longest = Math.max(...listed.map((run) => run.seconds + run.savedSeconds));
  const ran = `Ran ${counted(last.ran, 'test')}`;
  const outcome = `of ${grouped(last.tests)} in the last run, ${describeOutcome(last)}`;
  return markup`
<section class="card" id="runs" aria-label="The runs">
  <div class="figures">
    ${figureMarkup('ran', ran, outcome, last.ran / last.tests, last.failed > 0 ? 'failed' : 'cover')}
    ${savedFigure('saved', [last], 'the last run')}
    ${runs.length > 1 && savedFigure('saved-in-all', runs, `all ${counted(runs.length, 'run')}`)}
  </div>
  <table class="stacking">
    <thead><tr><th>Run</th><th>Tests run</th><th>Failed</th><th>Deferred</th>
      <th><i class="key cover"></i>Took</th><th><i class="key entered"></i>Saved</th><td class="bar"></td></tr></thead>
    <tbody>${listed.map((run) => rowOf(run, longest))}</tbody>
  </table>
  <p class="quiet">A run skips the tests that no change has affected, and so saves their recorded time.
    A deferred test still has to run. A run that records nothing new is not listed.
    ${runs.length > listed.length && 'Earlier runs are in the history below.'}</p>
</section>`;
}

function savedFigure(id: string, runs: readonly LoggedRun[], which: string): Markup {
  const saved = runs.reduce((sum, run) => sum + run.savedSeconds, 0);
  const whole = runs.reduce((sum, run) => sum + run.seconds, saved);
  const share = saved > 0 ? `, or ${showShare(saved, whole)} of the time` : '';
  const value = `Saved ${showSeconds(saved)}`;
  return figureMarkup(id, value, `in ${which}${share}`, saved / whole, 'entered');
}

function rowOf(run: LoggedRun, longest: number): Markup {
  const bar = barMarkup([
    ['cover', run.seconds / longest || 0],
    ['entered', run.savedSeconds / longest || 0],
  ]);
  return markup`<tr>
    <th scope="row"><time>${showTime(run.time)}</time> ${run.revision !== undefined && markup`<code class="quiet">${run.revision}</code>`}</th>
    <td>${grouped(run.ran)}</td>
    <td class="${run.failed > 0 ? 'failed' : 'quiet'}">${grouped(run.failed)}</td>
    <td class="${run.deferred === 0 && 'quiet'}">${grouped(run.deferred)}</td>
    <td>${showSeconds(run.seconds)}</td><td>${showSeconds(run.savedSeconds)}</td>
    <td class="bar">${bar}</td></tr>`;
}

function showSeconds(seconds: number): string {
  return showAmount(seconds, TEST_WORDS);
}
