import type { Row } from './records.js';

export type TableFormat = 'csv-pairs' | 'csv-rows' | 'csv-matrix' | 'csv-log';

/** How to read the rows of a table. Each has a key, and members that go with it. */
export interface Layout {
  format: TableFormat;
  header?: Row;
  /** The column of keys. A matrix may have none, and then its rows are numbered. */
  key: number | undefined;
  /** Whether keys are sets and members are elements, rather than the reverse. */
  keyIsSet: boolean;
  members: number[];
  /** Whether the members go on into cells that have no name, or are beyond the header. */
  openEnded: boolean;
  /** Whether the header suggests that one cell may list several members. */
  mayHoldLists: boolean;
  /** Whether the member column was chosen by name or position, so that others may be left over. */
  namesColumns: boolean;
  op?: number;
  deleteAt?: number;
  cost?: number;
  rule?: number;
}

/** Gets the ids out of the cells of one file. */
export interface Splitter {
  split(cell: string): string[];
  end?(): void;
}
