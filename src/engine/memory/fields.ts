/**
 * A field is one word of every row. A table declares its fields with the functions below, and from
 * then on grows, repacks, saves and loads them all alike.
 */

/** A field that holds one of the values of an enum. */
export interface Choices<Value extends number> extends Int32Array {
  [row: number]: Value;
}

/** What a field holds, which says what repacking must do to it. */
export type Holding = 'values' | 'elements' | 'sets';

export interface Declaration {
  holding: Holding;
  isSaved: boolean;
}

const declarations = new WeakMap<object, Declaration>();

function declare(holding: Holding): Int32Array {
  const field = new Int32Array(0);
  declarations.set(field, { holding, isSaved: true });
  return field;
}

/** How a property was declared, if it is a field that has not been given its rows yet. */
export function declarationOf(property: unknown): Declaration | undefined {
  return declarations.get(property as object);
}

/** For a field that is scratch, or that loading fills in from something else. */
export function unsaved(field: Int32Array): Int32Array {
  declarations.get(field)!.isSaved = false;
  return field;
}

export const integers = (): Int32Array => declare('values');
export const choices = <Value extends number>(): Choices<Value> => integers() as Choices<Value>;

/** Elements, or 0. */
export const elementNumbers = (): Int32Array => declare('elements');
export const setNumbers = (): Int32Array => declare('sets');
