export type Place = 'function' | 'top level' | 'data';

/** A small change to a file, which may be a bug. Positions count UTF-16 code units. */
export interface Edit {
  file: string;
  start: number;
  end: number;
  text: string;
  place: Place;
}
