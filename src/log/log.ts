// The one interface between the store and a database. Records come back as they were found: the
// store checks them, since only it knows what they should hold.

/** What a store was created with. */
export interface SettingsRecord {
  seed: string;
  algorithm: string;
  cover: string;
  /** 0 or 1. */
  offline: number;
}

/** The end of the log. It changes in the same transaction as the rows. */
export interface HeadRecord {
  seq: number;
  hash: string;
  status: string;
}

/** A row without its content. */
export interface LinkRecord {
  /** The seq of its first event. */
  seq: number;
  lastSeq: number;
  /** Milliseconds since 1970. */
  time: number;
  engine: number;
  hash: string;
}

/** Consecutive events of one transaction. */
export interface RowRecord extends LinkRecord {
  seed: string;
  note: string | null;
  /** These three are on the last row of a write that had an idempotency key. */
  requestKey: string | null;
  requestHash: string | null;
  requestSeq: number | null;
  events: string;
}

export interface SnapshotRecord {
  kind: string;
  seq: number;
  engine: number;
  elements: number;
  partSizes: string;
  checksum: string;
}

export interface TagRecord {
  name: string;
  seq: number;
}

/** Outside a transaction, each call sees what was committed when it ran, and nothing else. */
export interface LogReader {
  /** Its path, if it is a file. */
  readonly file?: string;
  /** `url` with this log's own password and options, if it names the same server and user. */
  loginFor?(url: string): string | undefined;
  head(): Promise<HeadRecord | undefined>;
  /** The last row that starts at or before `seq`. */
  link(seq: number): Promise<LinkRecord | undefined>;
  /** In order, the rows that start from `from` to `to`: all of them, or the first few hundred. */
  rows(from: number, to: number): Promise<RowRecord[]>;
  rowWithKey(key: string): Promise<RowRecord | undefined>;
  /** The last snapshot of a kind at or before `seq`. */
  snapshot(kind: string, seq: number): Promise<SnapshotRecord | undefined>;
  chunk(kind: string, seq: number, index: number): Promise<Uint8Array | undefined>;
  tags(): Promise<TagRecord[]>;
  tag(name: string): Promise<TagRecord | undefined>;
}

/** An open transaction, whose reads see its own writes. Await each call before the next. */
export interface LogWriter extends LogReader {
  append(row: RowRecord): Promise<void>;
  /** Gives a time to the rows from `from` on, which this transaction has appended. */
  setTime(from: number, time: number): Promise<void>;
  /** Removes the rows that start from `from` to `to`, which are in an archive. */
  dropRows(from: number, to: number): Promise<void>;
  setHead(head: HeadRecord): Promise<void>;
  putSnapshot(snapshot: SnapshotRecord, chunks: Iterable<Uint8Array>): Promise<void>;
  /** Removes the snapshots of a kind from `from` to `to`. */
  dropSnapshots(kind: string, from: number, to: number): Promise<void>;
  putTag(tag: TagRecord): Promise<void>;
}

/** Every failure is a `CoverError`, or was thrown by a caller's own function. */
export interface Log extends LogReader {
  /** Where it is, for messages: quoted, and with no password. */
  readonly label: string;
  readonly settings: SettingsRecord;
  /**
   * Runs `body` under the store's write lock and commits durably, or rolls back and throws. Only
   * `COMMIT_UNKNOWN` leaves the outcome open. Run one transaction at a time on one `Log`. The first
   * brings a database of an earlier format up to date, which opening it does not.
   */
  transact<Result>(body: (writer: LogWriter) => Promise<Result>): Promise<Result>;
  /** Resolves when the head may have passed `seq`, and at once when `signal` aborts. */
  awaitChange(seq: number, signal: AbortSignal): Promise<void>;
  /** Gives back the space of dropped rows, or throws. It must not overlap a transaction. */
  reclaim(): Promise<void>;
  /** What the database's own checks find wrong. */
  checkIntegrity(): Promise<string[]>;
  close(): Promise<void>;
}

/** The first content of a new store. */
export interface NewLog {
  settings: SettingsRecord;
  head: HeadRecord;
}

export interface LogOptions {
  /** Which store of a PostgreSQL database. */
  name?: string;
  readOnly: boolean;
  /** Used if there is no store yet. Without it, that is `NOT_FOUND`. */
  create?: NewLog;
  durability: 'full' | 'normal';
  /** How long to wait for the write lock, or for a lost server. */
  busyTimeoutMs: number;
  /** For `createFilled`: a new file is as private as this one. */
  like?: string;
  /** For `createFilled`: called if the store was made, but may not survive a power cut. */
  warn?: (message: string) => void;
}

/** One kind of database. */
export interface Backend {
  open(location: string, options: LogOptions): Promise<Log>;
  /** Makes a store that `fill` writes. It appears whole or not at all, and replaces nothing. */
  createFilled(
    location: string,
    options: LogOptions & { create: NewLog },
    fill: (writer: LogWriter) => Promise<void>,
  ): Promise<void>;
}
