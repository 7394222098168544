import type { Backend, Log, LogOptions, LogWriter } from '../../log/log.js';
import { Chain } from '../record/chain.js';
import type { Context } from '../context.js';
import { stateAt } from '../state/replay.js';
import { chunksOf, readSnapshot, snapshotsUpTo } from '../snapshots/codec.js';
import { headRecord, statusOf } from '../record/head-status.js';

/**
 * Copies a store up to its present head, in either database. Rows never change, so this needs no
 * lock and writers carry on. Every row is checked on the way, and damaged snapshots are left out.
 */
export async function copyLog(
  context: Context,
  source: Log,
  target: { backend: Backend; location: string; options: LogOptions },
): Promise<{ seq: number; headHash: string }> {
  const chain = new Chain(source, context.genesis);
  const tags = await source.tags();
  let head = await chain.head();
  await chain.lastRow(head);
  if (statusOf(head) === undefined) {
    const { state } = await stateAt(context, chain, head.seq);
    head = headRecord(head.hash, { stats: state.stats(), engine: state.inspect() });
  }

  const fill = async (writer: LogWriter): Promise<void> => {
    for await (const page of chain.pages(0, head.seq)) {
      for (const row of page) await writer.append(row);
    }
    const skip = (damage: string): void => context.warn(`${damage}, and was left out of the copy.`);
    for (const kind of ['state', 'summary'] as const) {
      for await (const record of snapshotsUpTo(chain, kind, head.seq, skip)) {
        const snapshot = await readSnapshot(chain, record, skip);
        if (snapshot) await writer.putSnapshot(record, chunksOf(snapshot.parts));
      }
    }
    for (const tag of tags) await writer.putTag(tag);
  };
  const create = { settings: source.settings, head };
  const options = { ...target.options, create, like: source.file, warn: context.warn };
  await target.backend.createFilled(target.location, options, fill);
  return { seq: head.seq, headHash: head.hash };
}
