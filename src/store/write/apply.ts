import type { Engine } from '../../engine/engine.js';
import { preflight } from '../../engine/preflight.js';
import { atIndex, CoverError } from '../../model/errors.js';
import { NetChange } from '../../model/net-change.js';
import { isUpdate, type Step } from '../record/events.js';
import { decodeRow } from '../record/rows.js';
import { isStub } from '../record/stubs.js';
import type { Draft } from './draft.js';
import { Digest, type KeyFinder, resultOfRetry } from './idempotency.js';
import { onlyChanges } from './plans.js';
import { recordAdoption, recordAmendment, recordStep } from './recorder.js';
import type { Recording, Write, WriteResult } from './write.js';

/** Adds a write to a draft. If it throws with the engine's seq unchanged, the draft is as it was. */
export async function addWrite(draft: Draft, write: Write, keys: KeyFinder): Promise<WriteResult> {
  const { seq } = draft.engine;
  const { idempotencyKey: key, expectedSeq = seq, note } = write.options;
  const earlier = key && (draft.keys.get(key) ?? (await keys.find(draft.chain, key)));
  if (earlier) return resultOfRetry(write, earlier);
  if (expectedSeq !== seq && !(await isJustRebuilt(draft, expectedSeq)))
    throw seqConflict(seq, expectedSeq);

  const digest = key === undefined ? undefined : new Digest(write.request);
  draft.begin(note, key !== undefined);
  const result = await perform(draft, write, digest);
  if (key === undefined || digest === undefined) draft.end();
  else draft.end({ key, digest: digest.end(), firstSeq: seq + 1, result: structuredClone(result) });
  return result;
}

/** A dry run reports its progress once in this many events. */
const REHEARSAL_PAUSE_EVENTS = 4096;

/** Does to an engine what a write would do, and logs nothing. */
export async function rehearseWrite(engine: Engine, write: Write): Promise<WriteResult> {
  let last: ReturnType<typeof recordStep> | undefined;
  await write.prepare?.(engine);
  const rehearsal: Recording = {
    engine,
    run: (step) => (last = recordStep(engine, step)).effects,
    endOn: (shift) => (last ? recordAmendment(engine, last, shift) : recordAdoption(engine, shift)),
    get needsPause() {
      return engine.seq % REHEARSAL_PAUSE_EVENTS === 0;
    },
    pause: () => Promise.resolve(),
  };
  return perform(rehearsal, write);
}

async function perform(recording: Recording, write: Write, digest?: Digest): Promise<WriteResult> {
  const { engine } = recording;
  const startSeq = engine.seq;
  const change = new NetChange();
  const source = write.stream?.[Symbol.asyncIterator]();
  let steps: readonly Step[] | undefined = write.plan(engine);
  // Check a batch first: the engine can refuse one step, but cannot undo those before it.
  if (steps.length > 1) preflight(engine, steps.every(isUpdate) ? steps : steps.filter(isUpdate));
  try {
    for (;;) {
      for (let at = 0; at < steps.length;) {
        if (recording.needsPause && engine.seq > startSeq) await recording.pause();
        at = runUntilPause(recording, steps, at, startSeq, change);
        write.onProgress?.(engine.seq - startSeq);
      }
      steps = source && ((await source.next()).value as readonly Step[] | undefined);
      if (steps === undefined) break;
      digest?.add(steps);
      if (!steps.every(isUpdate)) steps = onlyChanges(engine, steps);
    }
  } catch (error) {
    if (source) await source.return?.();
    throw error;
  }
  const shift = write.finish && (await write.finish(engine, change.result()));
  if (shift !== undefined && shift.added.length + shift.removed.length > 0) {
    recording.endOn(shift);
    change.record(shift.added, shift.removed);
  }
  const { added, removed } = change.result();
  return { seq: engine.seq, added, removed };
}

/** Runs steps from `first` on, at least one, and gives the index of the next. */
function runUntilPause(
  recording: Recording,
  steps: readonly Step[],
  first: number,
  startSeq: number,
  change: NetChange,
): number {
  const firstIndex = recording.engine.seq - startSeq;
  let at = first;
  try {
    do {
      const { added, removed } = recording.run(steps[at]);
      change.record(added, removed);
    } while (++at < steps.length && !recording.needsPause);
  } catch (error) {
    throw atIndex(error, firstIndex + at - first);
  }
  return at;
}

// The first write after an upgrade is preceded by a rebuild, which its caller cannot have seen and
// which changes no answer.
async function isJustRebuilt({ engine, startSeq, chain }: Draft, after: number): Promise<boolean> {
  if (engine.seq !== startSeq || after !== startSeq - 1) return false;
  const [row] = await chain.log.rows(startSeq, startSeq);
  return row !== undefined && !isStub(row) && decodeRow(row).events[0].op === 'rebuild';
}

function seqConflict(seq: number, expected: number): CoverError {
  const message = `The store is at seq ${seq}, not the expected ${expected}. Read it again, then retry.`;
  return new CoverError('SEQ_CONFLICT', message, { seq });
}
