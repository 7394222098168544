import type { Log } from '../../log/log.js';
import { CoverError, hasCode } from '../../model/errors.js';
import { counted } from '../../model/text.js';
import type { Context } from '../context.js';
import { Chain } from '../record/chain.js';
import { isFormat1 } from '../record/rows.js';
import { summarizeFormat1 } from '../legacy/format-1-summaries.js';
import { capture } from '../snapshots/capture.js';
import { putSnapshot } from '../snapshots/records.js';
import { PERIODIC_KINDS, withSnapshot } from '../snapshots/schedule.js';
import { Draft } from '../write/draft.js';
import { type Committed, committedBy } from './committed.js';
import type { Ledger } from './ledger.js';
import { rebuild } from './rebuild.js';

// The first write to a store of an earlier release. The rebuild comes last, so after a crash at any
// point the next write simply starts again.

/** An upgrade of more events than this takes long enough to need a word of explanation. */
const NOTICEABLE_EVENTS = 1_000_000;

export async function refuseNewerEngine(context: Context, log: Log): Promise<void> {
  const { seq } = await new Chain(log, context.genesis).head();
  const ours = context.engine.version;
  const version = (await log.link(seq))?.engine ?? ours;
  if (version <= ours) return;
  throw new CoverError(
    'NEWER_FORMAT',
    `${log.label} was last written by engine version ${version}, and this release has ` +
      `version ${ours}. It can be read; upgrade coverlog to write to it.`,
  );
}

export async function prepareOldLog(context: Context, log: Log, headSeq: number): Promise<void> {
  if (headSeq > NOTICEABLE_EVENTS) {
    context.warn(
      `${log.label} is from an earlier release. Upgrading its ${counted(headSeq, 'event')} ` +
        'takes a while, and is done once.',
    );
  }
  const chain = new Chain(log, context.genesis);
  try {
    await chain.despiteArchiving(async () => {
      if (headSeq > (await chain.archivedSeq()) && isFormat1(await chain.rowOf(headSeq)))
        await summarizeFormat1(context, log, headSeq);
    });
  } catch (error) {
    // The head was reached from a snapshot, and the store is as usable as it was.
    if (!hasCode(error, 'LOG_DAMAGED')) throw error;
    context.warn(error.message);
  }
}

/** Has our engine take over, with a snapshot. Gives undefined if the head has moved meanwhile. */
export async function commitRebuild(
  context: Context,
  log: Log,
  { state, tip, schedule }: Committed,
): Promise<Committed | undefined> {
  const engine = rebuild(context, state as Ledger);
  const { headers, packed } = capture(engine, context.engine.version, PERIODIC_KINDS);
  const snapshots = await packed;
  return log.transact(async (writer) => {
    const draft = new Draft(context, writer, { engine, tip, schedule });
    if ((await draft.chain.head()).hash !== tip.hash) return undefined;
    draft.addRebuild();
    const committed = await committedBy(context, draft);
    for (const snapshot of snapshots) await putSnapshot(context, writer, snapshot, draft.tip.hash);
    return { ...committed, schedule: headers.reduce(withSnapshot, schedule) };
  });
}
