import type { CoverEvent } from '../index.js';
import { counted, grouped } from '../model/text.js';
import { unhandled } from '../model/unhandled.js';
import { showCost } from '../model/verdict.js';
import { type CommitCounts, isImportedHistory } from './axis.js';
import type { CommitLine } from './data.js';
import { shortened, showId } from './wording.js';

export function commitLine(commit: CommitCounts, lastEvent: CoverEvent): CommitLine {
  const { number, entered, left } = commit;
  const named = commit.seq === commit.from + 1 ? describeAlone(lastEvent) : undefined;
  const net = isImportedHistory(commit)
    ? `${counted(commit.seq - commit.from, 'event')}. Net: `
    : '';
  return { number, entered, left, summary: named ?? net + describeCounts(commit) };
}

/** Describes an event that is a whole commit, unless the commit's counts would say as much. */
function describeAlone(event: CoverEvent): string | undefined {
  const name = (set: string): string => showId(shortened(set));
  switch (event.op) {
    case 'insert':
    case 'delete':
      return undefined;
    case 'cost':
      return `${name(event.set)} now costs ${showCost(event.cost ?? 1)}`;
    case 'pin':
      return `Pinned ${name(event.set)}`;
    case 'ban':
      return `Banned ${name(event.set)}`;
    case 'release':
      return `Released ${name(event.set)}`;
    case 'adopt':
      return 'A search found a cheaper cover';
    case 'rebuild':
      return 'A new version of the engine took over';
    default:
      return unhandled(event);
  }
}

function describeCounts({ inserted, deleted, changed, costs, rules }: CommitCounts): string {
  const elements = Object.entries({ came: inserted, went: deleted, changed })
    .filter(([, count]) => count > 0)
    .map(([verb, count], at) => `${at === 0 ? counted(count, 'element') : grouped(count)} ${verb}`);
  const parts = [
    elements.join(', '),
    costs && `${counted(costs, 'cost')} changed`,
    rules && `${counted(rules, 'rule')} changed`,
  ];
  return parts.filter(Boolean).join('; ') || 'No element changed';
}
