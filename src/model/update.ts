/** `7` and `'7'` are one id. Ids always come back as strings. */
export type Id = string | number;

/** An array, a `Set` or any other iterable of ids. Not a string, which would give its letters. */
export type Ids = Iterable<Id> & object;

/** One change to the instance. */
export type Update =
  | {
      op: 'insert';
      element: Id;
      sets: readonly Id[];
      /**
       * Offline mode only: a forecast of when the element will be deleted, as any finite number.
       * Only the order of these matters, and they delete nothing.
       */
      deleteAt?: number;
    }
  | { op: 'delete'; element: Id };

/** An update as a caller may give it: its sets need not be an array. */
export type UpdateInput = Update | { op: 'insert'; element: Id; sets: Ids; deleteAt?: number };

/** An update whose ids have been checked and made strings. */
export type CheckedUpdate =
  | { op: 'insert'; element: string; sets: readonly string[]; deleteAt?: number }
  | { op: 'delete'; element: string };

/** The sets that entered and left the cover, each sorted. */
export interface CoverChange {
  added: string[];
  removed: string[];
}

/** A change of the cover that is only read. Its lists may be in any order. */
export interface CoverShift {
  readonly added: readonly string[];
  readonly removed: readonly string[];
}
