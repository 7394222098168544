import type { Commit, CoverEvent, Diff } from '../index.js';
import { parseRun } from '../model/test-run.js';
import { counted, grouped } from '../model/text.js';
import { unhandled } from '../model/unhandled.js';
import { jsonLine, showWord } from './output.js';

// How `log`, `diff` and `why` print the history.

export function eventLine(event: CoverEvent): string {
  return lineOf(event, [event.op, ...argumentsOf(event)]);
}

export function commitLine(commit: Commit): string {
  const { inserted, deleted, changed, costs = 0, rules = 0 } = commit;
  const counts = [
    inserted > 0 && `${grouped(inserted)} inserted`,
    deleted > 0 && `${grouped(deleted)} deleted`,
    changed > 0 && `${grouped(changed)} changed`,
    costs > 0 && counted(costs, 'cost'),
    rules > 0 && counted(rules, 'rule'),
  ].filter(Boolean);
  // A run of tests also moves the cover, but a long list of those moves would hide its note.
  const shown = parseRun(commit.note) ? { ...commit, added: [], removed: [] } : commit;
  return lineOf(shown, [`(${counts.join(', ') || 'no element changed'})`]);
}

/** One line for each cost and rule that differs. */
export function termLines({ costs = [], rules = [] }: Diff): string[] {
  return [
    ...costs.map(({ set, from, to }) => `cost ${showWord(set)} ${from} -> ${to}`),
    ...rules.map(
      ({ set, from, to }) => `rule ${showWord(set)} ${from ?? 'none'} -> ${to ?? 'none'}`,
    ),
  ];
}

function lineOf({ seq, time, added, removed, note }: CoverEvent | Commit, what: string[]): string {
  return [String(seq), time.toISOString(), ...what]
    .concat(
      added.map((set) => `+${showWord(set)}`),
      removed.map((set) => `-${showWord(set)}`),
      note === undefined ? [] : `note: ${jsonLine(note)}`,
    )
    .join(' ');
}

function argumentsOf(event: CoverEvent): string[] {
  switch (event.op) {
    case 'insert':
    case 'delete':
      return [showWord(event.element), `[${event.sets.map(showWord).join(' ')}]`];
    case 'cost':
      return [showWord(event.set), String(event.cost ?? 'default')];
    case 'pin':
    case 'ban':
    case 'release':
      return [showWord(event.set)];
    case 'adopt':
    case 'rebuild':
      return [];
    default:
      return unhandled(event);
  }
}
