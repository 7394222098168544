import { counted, escapeControls, grouped } from '../../model/text.js';
import { describeSize, gapInParts, showCost } from '../../model/verdict.js';
import { type Soundness, caveatsOf } from '../check.js';
import type { Report } from '../collect.js';
import { barMarkup, commandMarkup, idMarkup, type Markup, markup } from '../markup.js';
import { nameOfPoint, showShare, showTime, tagsAt } from '../wording.js';
import { ruleLists } from './rules.js';

const BADGES: Record<Soundness['status'], string> = {
  verified: '✓ Log verified',
  unchecked: 'Log not checked',
  failed: '✕ Verification failed',
};

/** The top of the page. It needs no script, so it also shows in a mail client's preview. */
export function overview(report: Report): Markup {
  const { store, check, range } = report;
  const caveats = caveatsOf(check);
  const isPartial = caveats.length > 0;
  return markup`
<header>
  <div>
    <p class="kicker">coverlog report</p>
    <h1><bdi>${store.title}</bdi></h1>
    <p class="quiet">${describeFocus(report)}</p>
  </div>
  <p id="verdict" class="badge ${isPartial ? 'unchecked' : check.status}">${BADGES[check.status]}${isPartial && ' in part'}</p>
</header>
${
  check.status === 'failed' &&
  markup`<p class="failure" role="alert"><strong>This store failed verification.</strong>
    ${escapeControls(withoutLocation(check.error.message))}</p>`
}
${isPartial && markup`<p class="notice" id="caveats">${caveats.join(' ')}</p>`}
${range.to > 0 && answerCard(report)}`;
}

// Damage that the database itself finds is reported under the store's quoted path or URL.
function withoutLocation(message: string): string {
  return message.replace(/^".* is damaged:/s, 'The store is damaged:');
}

function describeFocus({ focus, data }: Report): Markup {
  if (focus.seq === 0) return markup`Before any event`;
  const tags = tagsAt(data, focus).slice(-3);
  return markup`The cover at ${nameOfPoint(focus, data.unit)}${[
    ...tags.map((name) => markup` · <bdi>${name}</bdi>`),
    focus.time !== null && markup` · <time>${showTime(focus.time)}</time>`,
  ]}`;
}

function answerCard(report: Report): Markup {
  const { focus, answer, data } = report;
  const { example } = answer;
  return markup`
<section class="card" id="answer" aria-label="The answer">
  <div class="figures">
    ${sizeFigure(report)}
    ${data.hasCosts && figure('cost', `Cost ${showCost(focus.cost)}`, compareCost(focus.cost, focus.costOfAll), focus.cost / focus.costOfAll)}
    ${proofFigure(report)}
  </div>
  <p class="quiet">A <dfn>cover</dfn> is a choice of sets that between them hold every element.
    ${example !== undefined && markup`Here, for example, the set ${idMarkup(example.set)} holds the element ${idMarkup(example.element)}.`}</p>
  ${remarks(report).map((remark) => remark && markup`<p class="notice">${remark}</p>`)}
  ${ruleLists(report)}
</section>`;
}

/** A large value, over a bar that is filled to `share`. `tone` is the class that colours both. */
function figure(id: string, value: string, note: string, share: number, tone = 'cover'): Markup {
  const bar = barMarkup([[tone, Math.min(1, share || 0)]]);
  return markup`<div id="${id}" class="${tone}"><p class="value">${value}</p>${bar}<p>${note}</p></div>`;
}

function sizeFigure({ answer: { stats } }: Report): Markup {
  const { coverSize, sets, elements, uncovered } = stats;
  const which = uncovered > 0 ? `${grouped(elements - uncovered)} of ` : elements > 1 ? 'all ' : '';
  const note = `${coverSize === 1 ? 'covers' : 'cover'} ${which}${counted(elements, 'element')}`;
  return figure('size', describeSize(stats), note, coverSize / sets);
}

function compareCost(cost: number, ofAll: number): string {
  if (ofAll === 0) return 'no set costs anything';
  return `${showShare(cost, ofAll)} of the ${showCost(ofAll)} that all sets cost`;
}

function proofFigure({ answer: { stats, bound, rules }, data }: Report): Markup {
  if (bound >= stats.cost) {
    const hasRules = rules.pinned.length + rules.banned.length > 0;
    const claim = `no cover ${hasRules ? 'with these pins and bans ' : ''}${data.hasCosts ? 'costs less' : 'is smaller'}`;
    return figure('proof', 'Optimal', `proved: ${claim}`, 1, 'proved');
  }
  if (bound === 0) return figure('proof', 'Not proved', 'a cheaper cover may exist', 0);
  const [amount, rest] = gapInParts(stats.cost, bound);
  return figure('proof', amount[0].toUpperCase() + amount.slice(1), rest, bound / stats.cost);
}

function remarks({ answer, focus, range, store, data, check }: Report): (Markup | false)[] {
  const { proofEnding, curveEnding, limits, stats, bound } = answer;
  const prove = commandMarkup('prove', store, `--at ${focus.seq}`);
  const best = answer.milestones.at(-1);
  const isBeaten = best !== undefined && best.cost < stats.cost;
  const isHead = check.status !== 'failed' && check.seq === focus.seq;
  const tooLarge = `This store is too large (over ${grouped(limits.memberships)} pairs of element and set) for a report to`;
  return [
    focus.seq !== range.to &&
      markup`No element is live at the end of the history, so this is the largest cover that the page holds.`,
    focus.isInsideCommit === true &&
      markup`This point is inside a commit, so its cover was never served.`,
    curveEnding === 'skipped' &&
      markup`${tooLarge} work out the curve of coverage${proofEnding === 'skipped' ? markup`, or a close bound. For that, run ${prove}` : '.'}`,
    proofEnding === 'stopped' &&
      bound < stats.cost &&
      markup`The proof was stopped after ${limits.timeMs / 1000} s. For a closer bound, run ${prove} with a longer <code>--time</code>.`,
    isBeaten &&
      markup`A short search found a cover ${data.hasCosts ? `that costs ${showCost(best.cost)}` : `of ${counted(best.sets, 'set')}`}.
        ${isHead && markup`To improve the store's own, run ${commandMarkup('optimize', store)}`}`,
  ];
}
