import type { CsvRow } from './records.js';

export type TableFormat = 'csv-pairs' | 'csv-rows' | 'csv-matrix' | 'csv-log';

/** How to read a table. A row has a key, which is an element or a set, and members of the other kind. */
export interface Layout {
  format: TableFormat;
  header?: CsvRow;
  /** The column of keys. A matrix may have none, and then its rows are numbered. */
  key: number | undefined;
  /** Whether keys are sets and members are elements, rather than the reverse. */
  keyIsSet: boolean;
  /** The columns of members. */
  members: number[];
  /** Whether the members go on into cells that have no name, or are beyond the header. */
  openEnded?: boolean;
  /** Whether the header suggests that one cell may list several members. */
  mayHoldLists?: boolean;
  /** Whether the column of members was picked out, so that a row may have other cells to ignore. */
  namesColumns: boolean;
  // The columns of `insert` or `delete`, a forecast, a set's cost, and `pinned` or `banned`.
  op?: number;
  deleteAt?: number;
  cost?: number;
  rule?: number;
  /** The column of the element's weight. */
  weight?: number;
}

/** Gives the ids in a cell. `end`, if it has one, is called after the last cell. */
export type Splitter = ((cell: string) => string[]) & { end?(): void };
