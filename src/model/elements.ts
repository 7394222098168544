import { atIndex, CoverError } from './errors.js';
import { LargeMap } from './large-map.js';
import { quote } from './text.js';
import type { Id, Ids } from './update.js';
import { checkId, checkSets, entriesOf } from './validate.js';

/** A whole instance: each element with its sets. */
export type Elements =
  | Iterable<readonly [element: Id, sets: Ids] | { element: Id; sets: Ids }>
  | Readonly<Record<string, Ids>>;

/** Checks and copies an instance. With no deletes, the map keeps the order given. */
export function checkElements(elements: unknown): LargeMap<readonly string[]> {
  const checked = new LargeMap<readonly string[]>();
  for (const [element, sets] of eachElement(elements, (id) => checked.get(id) !== undefined)) {
    checked.set(element, [...sets]);
  }
  return checked;
}

/** Checks an instance one element at a time. `isKnown` says whether an id has come before. */
export function* eachElement(
  elements: unknown,
  isKnown: (element: string) => boolean,
): Generator<[element: string, sets: readonly string[]]> {
  let index = 0;
  for (const entry of entriesOf(elements, notElements)) {
    try {
      const { element, sets } = Array.isArray(entry)
        ? { element: entry[0] as unknown, sets: entry[1] as unknown }
        : (Object(entry) as Record<string, unknown>);
      const id = checkId(element);
      if (isKnown(id)) {
        throw new CoverError(
          'DUPLICATE_ELEMENT',
          `Element ${quote(id)} is listed twice. List it once.`,
        );
      }
      yield [id, checkSetsOf(id, sets)];
    } catch (error) {
      throw atIndex(error, index);
    }
    index++;
  }
}

function checkSetsOf(element: string, sets: unknown): readonly string[] {
  try {
    return checkSets(sets);
  } catch (error) {
    if (error instanceof CoverError) error.message = `Element ${quote(element)}: ${error.message}`;
    throw error;
  }
}

function notElements(): CoverError {
  return new CoverError(
    'INVALID_UPDATE',
    'Expected the elements as a Map, a list of [element, sets], or an object from element to sets.',
  );
}
