import type { History } from '../index.js';
import { tell } from './output.js';

/** The first seq that a store can answer for: 0, unless some of its history is archived. */
export async function firstSeqOf(history: History): Promise<number> {
  return (await history.archives()).at(-1)?.to ?? 0;
}

/** Says so if a point lies inside a write, where the state is one that was never served. */
export async function noteIfInsideCommit(history: History, seq: number): Promise<void> {
  if (seq <= (await firstSeqOf(history))) return;
  for await (const { endsCommit } of history.changes({ from: seq - 1, to: seq })) {
    if (endsCommit) return;
    tell(
      `note: seq ${seq} is inside a commit, so this state was never served. ` +
        '`log --commits` shows where commits end.',
    );
  }
}
