import type { UpdateReader } from '../formats/index.js';
import { type History, planOffline, type Update } from '../index.js';
import { CoverError } from '../model/errors.js';
import { LargeMap } from '../model/large-map.js';
import { isUpdate } from '../store/record/events.js';

// The stages between a file and a store. Each keeps track of the line that an update came from.

export interface LocatedUpdates {
  updates: readonly Update[];
  /** Such as `data.csv line 12`. It holds only until the next batch is read. */
  placeOf(at: number): string | undefined;
}

export async function* batchesOf(reader: UpdateReader): AsyncGenerator<LocatedUpdates> {
  let read = 0;
  for await (const updates of reader) {
    const first = read;
    read += updates.length;
    yield { updates, placeOf: (at) => reader.locate(first + at) };
  }
}

/** The inserts and deletes of another store. */
export async function* batchesIn(history: History): AsyncGenerator<LocatedUpdates> {
  for await (const event of history.changes()) {
    if (!isUpdate(event)) continue;
    const { op, element, sets } = event;
    const update: Update =
      op === 'delete' ? { op, element } : { op, element, sets, deleteAt: event.deleteAt };
    yield { updates: [update], placeOf: () => undefined };
  }
}

/** Adds to `sets` each set that the batches name. */
export async function* notingSets(
  batches: AsyncIterable<LocatedUpdates>,
  sets: Set<string>,
): AsyncGenerator<LocatedUpdates> {
  for await (const batch of batches) {
    for (const update of batch.updates) {
      if (update.op === 'insert') for (const set of update.sets) sets.add(String(set));
    }
    yield batch;
  }
}

/** Puts the line of a refused update in front of the refusal. `first` is the batch's own index. */
export function located(error: unknown, batch: LocatedUpdates | undefined, first: number): unknown {
  if (!(error instanceof CoverError) || error.index === undefined) return error;
  const place = batch?.placeOf(error.index - first);
  if (place !== undefined) error.message = `${place}: ${error.message}`;
  if (error.code === 'DUPLICATE_ELEMENT')
    error.message += ' To load a newer version of a file, use sync.';
  return error;
}

/** Regroups into batches of `size` updates, the last of which may be shorter. */
export async function* inBatchesOf(
  size: number,
  batches: AsyncIterable<LocatedUpdates>,
): AsyncGenerator<LocatedUpdates> {
  let updates: Update[] = [];
  let places: (string | undefined)[] = [];
  const take = (): LocatedUpdates => {
    const [taken, takenPlaces] = [updates, places];
    [updates, places] = [[], []];
    return { updates: taken, placeOf: (at) => takenPlaces[at] };
  };
  for await (const batch of batches) {
    for (let at = 0; at < batch.updates.length; at++) {
      places.push(batch.placeOf(at));
      if (updates.push(batch.updates[at]) === size) yield take();
    }
  }
  if (updates.length > 0) yield take();
}

/** Reads to the end, and then gives each insert the seq of its delete. */
export async function* planned(
  batches: AsyncIterable<LocatedUpdates>,
  afterSeq: number,
): AsyncGenerator<LocatedUpdates> {
  for await (const whole of inBatchesOf(Infinity, batches)) {
    yield { ...whole, updates: planOffline(whole.updates, { afterSeq }) };
  }
}

export interface Window {
  size: number;
  /** For an offline store: its seq, from which each element's deletion is forecast. */
  afterSeq: number | undefined;
  /** Whether an element was live before the import began. */
  wasLive(element: string): boolean;
}

/** Deletes each element after `size` further inserts. The file's own delete may come sooner. */
export async function* windowed(
  batches: AsyncIterable<LocatedUpdates>,
  window: Window,
): AsyncGenerator<LocatedUpdates> {
  const { size, afterSeq } = window;
  const ring: string[] = [];
  const insertNumberOf = new LargeMap<number>();
  const formerDeleted = new LargeMap<true>();
  let inserts = 0;
  for await (const batch of batches) {
    const updates: Update[] = [];
    const origins: number[] = [];
    batch.updates.forEach((update, origin) => {
      const emit = (emitted: Update): void => void (origins[updates.push(emitted) - 1] = origin);
      const element = String(update.element);
      if (update.op === 'delete') {
        const isFormer = window.wasLive(element) && !formerDeleted.get(element);
        if (isFormer) formerDeleted.set(element, true);
        // Otherwise it is not live: most likely the window has deleted it already.
        if (isFormer || insertNumberOf.get(element) !== undefined) emit(update);
        return insertNumberOf.delete(element);
      }
      emit(
        afterSeq === undefined
          ? update
          : { ...update, deleteAt: afterSeq + 2 * inserts + size + 2 },
      );
      insertNumberOf.set(element, inserts);
      const oldest = ring[inserts % size];
      if (inserts >= size && insertNumberOf.get(oldest) === inserts - size) {
        emit({ op: 'delete', element: oldest });
        insertNumberOf.delete(oldest);
      }
      ring[inserts++ % size] = element;
    });
    yield { updates, placeOf: (at) => batch.placeOf(origins[at]) };
  }
}
