import type { CoverEvent } from '../index.js';
import { DEFAULT_COST } from '../model/cost.js';
import { parseRun, type TestRun } from '../model/test-run.js';
import { counted, grouped } from '../model/text.js';
import { unhandled } from '../model/unhandled.js';
import { type CommitCounts, isImportedHistory } from './axis.js';
import type { CommitLine } from './data.js';
import { showAmount, TEST_WORDS, type Vocabulary } from './vocabulary.js';
import { shortened, showId } from './wording.js';

export function commitLine(
  commit: CommitCounts,
  lastEvent: CoverEvent,
  words: Vocabulary,
): CommitLine {
  const { number, entered, left } = commit;
  const named = commit.seq === commit.from + 1 ? describeAlone(lastEvent, words) : undefined;
  const net = isImportedHistory(commit)
    ? `${counted(commit.seq - commit.from, 'event')}. Net: `
    : '';
  return { number, entered, left, summary: named ?? net + describeCounts(commit, words) };
}

/** A commit's note, cut if it is long. That of a run of tests is put more briefly. */
export function shownNote(note: string): string {
  const run = parseRun(note);
  if (run === undefined) return shortened(note);
  const ran = `${grouped(run.ran)} of ${counted(run.tests, 'test')} ${describeOutcome(run)}`;
  const saved = run.savedSeconds > 0 ? `; saved ${showAmount(run.savedSeconds, TEST_WORDS)}` : '';
  return `${run.revision ? `${shortened(run.revision)}: ran` : 'Ran'} ${ran}${saved}`;
}

/** `in 1.25 s; 1 failed; 3 deferred`. */
export function describeOutcome({ seconds, failed, deferred }: TestRun): string {
  const counts = Object.entries({ failed, deferred })
    .filter(([, count]) => count > 0)
    .map(([verb, count]) => `; ${grouped(count)} ${verb}`);
  return `in ${showAmount(seconds, TEST_WORDS)}${counts.join('')}`;
}

/** Describes an event that is a whole commit, unless the commit's counts would say as much. */
function describeAlone(event: CoverEvent, words: Vocabulary): string | undefined {
  const name = (set: string): string => showId(shortened(set));
  switch (event.op) {
    case 'insert':
    case 'delete':
      return undefined;
    case 'cost':
      return `${name(event.set)} now ${words.costVerb}s ${showAmount(event.cost ?? DEFAULT_COST, words)}`;
    case 'pin':
      return `Pinned ${name(event.set)}`;
    case 'ban':
      return `Banned ${name(event.set)}`;
    case 'release':
      return `Released ${name(event.set)}`;
    case 'adopt':
      return `A search found a ${words.cheaper} cover`;
    case 'rebuild':
      return 'A new version of the engine took over';
    default:
      return unhandled(event);
  }
}

function describeCounts(commit: CommitCounts, words: Vocabulary): string {
  const { inserted, deleted, changed, costs, rules } = commit;
  const elements = Object.entries({ came: inserted, went: deleted, changed })
    .filter(([, count]) => count > 0)
    .map(
      ([verb, count], at) => `${at === 0 ? counted(count, words.element) : grouped(count)} ${verb}`,
    );
  const parts = [
    elements.join(', '),
    costs && `${counted(costs, words.cost)} changed`,
    rules && `${counted(rules, 'rule')} changed`,
  ];
  return parts.filter(Boolean).join('; ') || `No ${words.element} changed`;
}
