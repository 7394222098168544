import { counted, escapeControls, grouped } from '../../model/text.js';
import { describeSize, gapInParts } from '../../model/verdict.js';
import { type Soundness, caveatsOf } from '../check.js';
import type { Report } from '../collect.js';
import { commandMarkup, figureMarkup, idMarkup, type Markup, markup } from '../markup.js';
import { capitalized, showAmount, TEST_WORDS } from '../vocabulary.js';
import { nameOfPoint, showShare, showTime, tagsAt } from '../wording.js';
import { ruleLists } from './rules.js';
import { runsSection } from './runs.js';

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
${runsSection(report)}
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
  return markup`
<section class="card" id="answer" aria-label="The answer">
  ${report.runs.length > 0 && markup`<h2>How much the tests overlap</h2>`}
  <div class="figures">
    ${sizeFigure(report)}
    ${report.data.hasCosts && costFigure(report)}
    ${proofFigure(report)}
  </div>
  <p class="quiet">${explainCover(report)}</p>
  ${remarks(report).map((remark) => remark && markup`<p class="notice">${remark}</p>`)}
  ${ruleLists(report)}
</section>`;
}

function explainCover({ answer: { example }, data }: Report): Markup {
  if (data.words === TEST_WORDS) {
    return markup`A <dfn>cover</dfn> is a choice of tests that between them reach every recorded
      <dfn>code block</dfn>: a function or a branch, of the tests' own code too. Tests with no record,
      such as those that failed, are left out. <code>coverlog test</code> does not run the cover,
      but the tests that a change affects.`;
  }
  return markup`A <dfn>cover</dfn> is a choice of sets that between them hold every element.
    ${example !== undefined && markup`Here, for example, the set ${idMarkup(example.set)} holds the element ${idMarkup(example.element)}.`}`;
}

function sizeFigure({ answer: { stats }, data: { words } }: Report): Markup {
  const { coverSize, sets, elements, uncovered } = stats;
  const which = uncovered > 0 ? `${grouped(elements - uncovered)} of ` : elements > 1 ? 'all ' : '';
  const note = `${coverSize === 1 ? 'covers' : 'cover'} ${which}${counted(elements, words.element)}`;
  return figureMarkup('size', describeSize(stats, words.set), note, coverSize / sets);
}

function costFigure({ focus: { cost, costOfAll }, data: { words } }: Report): Markup {
  const value = `${capitalized(words.cost)} ${showAmount(cost, words)}`;
  const note =
    costOfAll === 0
      ? `no ${words.set} ${words.costVerb}s anything`
      : `${showShare(cost, costOfAll)} of the ${showAmount(costOfAll, words)} that all ${words.set}s ${words.costVerb}`;
  return figureMarkup('cost', value, note, cost / costOfAll);
}

function proofFigure({ answer: { stats, bound, rules }, data }: Report): Markup {
  const { words } = data;
  if (bound >= stats.cost) {
    const hasRules = rules.pinned.length + rules.banned.length > 0;
    const claim = `no cover ${hasRules ? 'with these pins and bans ' : ''}${data.hasCosts ? `${words.costVerb}s less` : 'is smaller'}`;
    return figureMarkup('proof', 'Optimal', `proved: ${claim}`, 1, 'proved');
  }
  if (bound === 0)
    return figureMarkup('proof', 'Not proved', `a ${words.cheaper} cover may exist`, 0);
  const [amount, rest] = gapInParts(stats.cost, bound, words.unit);
  return figureMarkup('proof', capitalized(amount), rest, bound / stats.cost);
}

function remarks({ answer, focus, range, store, data, check }: Report): (Markup | false)[] {
  const { proofEnding, curveEnding, limits, stats, bound } = answer;
  const { words } = data;
  const prove = commandMarkup('prove', store, `--at ${focus.seq}`);
  const best = answer.milestones.at(-1);
  const isBeaten = best !== undefined && best.cost < stats.cost;
  const isHead = check.status !== 'failed' && check.seq === focus.seq;
  const tooLarge = `This store is too large (over ${grouped(limits.memberships)} pairs of ${words.element} and ${words.set}) for a report to`;
  return [
    focus.seq !== range.to &&
      markup`No ${words.element} is live at the end of the history, so this is the largest cover that the page holds.`,
    focus.isInsideCommit === true &&
      markup`This point is inside a commit, so its cover was never served.`,
    curveEnding === 'skipped' &&
      markup`${tooLarge} work out the curve of coverage${proofEnding === 'skipped' ? markup`, or a close bound. For that, run ${prove}` : '.'}`,
    proofEnding === 'stopped' &&
      bound < stats.cost &&
      markup`The proof was stopped after ${limits.timeMs / 1000} s. For a closer bound, run ${prove} with a longer <code>--time</code>.`,
    isBeaten &&
      markup`A short search found a cover ${data.hasCosts ? `that ${words.costVerb}s ${showAmount(best.cost, words)}` : `of ${counted(best.sets, words.set)}`}.
        ${isHead && markup`To improve the store's own, run ${commandMarkup('optimize', store)}`}`,
  ];
}
