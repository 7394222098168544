import { type BigIntStats, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { CoverError } from '../../model/errors.js';
import { codeOf } from '../refusals.js';
import type { Connection, Guard } from './connection.js';
import { emptyWal, leaveWal } from './file-format.js';
import { FolderWatch } from './folder-watch.js';
import { isSameFile, readHeader } from './header.js';
import type { Handle } from './sqlite-log.js';

/** The ways in which our open files can stop being the ones at the path. */
const LOSSES = {
  moved: 'was removed or replaced while it was open',
  overwritten: 'was overwritten while it was open',
  sideFile:
    'lost a side file (-wal or -shm) while it was open. Another process removes them if this one ' +
    "has read or copied the store's files, which cancels its locks; use backup for that",
};

type Loss = keyof typeof LOSSES;

const stillOpen = new Set<OpenFile>();

// A forgotten `close` would leave the file in WAL mode. Readers go first: a writer can switch that
// off only when it is alone.
process.on('exit', () => {
  for (const file of stillOpen) if (file.writer === undefined) file.close();
  for (const file of stillOpen) file.close();
});

/**
 * The connections of one log to a file. SQLite goes on using a file that has lost its name, and
 * commits into it, so this checks that the path still leads to the files that were opened.
 */
export class OpenFile implements Guard, Handle {
  /** With links resolved, which is where SQLite puts the side files. */
  readonly path: string;
  readonly reader: Connection;
  readonly writer: Connection | undefined;
  readonly #connections: Connection[];
  readonly #folder: FolderWatch;
  readonly #isInWal: boolean;
  /** As the last check found it. */
  #database: BigIntStats | undefined;
  readonly #wal: BigIntStats | undefined;
  readonly #shm: BigIntStats | undefined;
  #loss: CoverError | undefined;

  /**
   * `connections` are all that are open, and have read the file. If any is writable, another must
   * be read-only. `before` is the file as it was before they opened it.
   */
  constructor(
    path: string,
    before: BigIntStats | undefined,
    connections: Connection[],
    { reader, writer }: { reader: Connection; writer?: Connection },
  ) {
    this.path = realpathSync.native(path);
    this.reader = reader;
    this.writer = writer;
    this.#connections = connections;
    this.#folder = new FolderWatch(dirname(this.path));
    this.#isInWal = reader.database.pragma('journal_mode', { simple: true }) === 'wal';
    this.#database = before ?? statOf(this.path);
    this.#wal = statOf(`${this.path}-wal`);
    this.#shm = statOf(`${this.path}-shm`);
    for (const connection of connections) connection.guard = this;
    stillOpen.add(this);
  }

  /** Closes every file that is lost, or a new connection to that path would share its stale WAL. */
  static closeLost(): void {
    for (const file of stillOpen) file.lost();
  }

  get hasMissedWriter(): boolean {
    if (this.#isInWal || this.writer !== undefined || !stillOpen.has(this)) return false;
    return unlessHidden(false, () => {
      const [database, wal] = [statOf(this.path), statOf(`${this.path}-wal`)];
      const isAsFound = isUnchanged(database, this.#database) && isUnchanged(wal, this.#wal);
      return isSameFile(database, this.#database) && !isAsFound;
    });
  }

  /** The error for a loss, if there has been one. Then every connection has been closed. */
  lost(): CoverError | undefined {
    const loss = stillOpen.has(this) ? unlessHidden(undefined, () => this.#findLoss()) : undefined;
    if (loss !== undefined) this.#abandon(loss);
    return this.#loss;
  }

  lostWal(): CoverError | undefined {
    if (!unlessHidden(true, () => this.#hasSideFiles())) this.#abandon('sideFile');
    return this.#loss;
  }

  close(): void {
    if (this.lost() !== undefined || !stillOpen.delete(this)) return;
    this.#closeWhere(({ readonly }) => readonly);
    if (this.writer !== undefined) leaveWal(this.writer);
    this.#closeWhere(() => true);
  }

  #findLoss(): Loss | undefined {
    const database = statOf(this.path);
    if (!isSameFile(database, this.#database)) return 'moved';
    if (!this.#isInWal) return undefined;
    if (!this.#hasSideFiles()) return 'sideFile';
    // A checkpoint changes the file too, but leaves it in WAL mode.
    if (!isUnchanged(database, this.#database) && readHeader(this.path)?.usesWal !== true)
      return 'overwritten';
    this.#database = database;
    return undefined;
  }

  #hasSideFiles(): boolean {
    if (!this.#isInWal || !this.#folder.mayHaveChanged()) return true;
    return (
      isSameFile(statOf(`${this.path}-wal`), this.#wal) &&
      isSameFile(statOf(`${this.path}-shm`), this.#shm)
    );
  }

  #abandon(loss: Loss): void {
    stillOpen.delete(this);
    this.#loss = new CoverError('STORAGE', `${this.reader.label} ${LOSSES[loss]}. Open it again.`);
    // Save commits that are only in our WAL into our file, unless another process has changed that
    // file. Emptying the WAL also keeps it from being applied to a file that has taken the name.
    const isLeftAlone =
      statOf(`${this.path}-wal`) === undefined && isUnchanged(statOf(this.path), this.#database);
    if (this.writer !== undefined && (loss === 'moved' || isLeftAlone)) emptyWal(this.writer);
    // The last connection to close would merge our WAL, and delete the one that now has its name.
    // A read-only connection can do neither, so it goes last.
    this.#closeWhere(({ readonly }) => !readonly);
    this.#closeWhere(() => true);
  }

  #closeWhere(matches: (database: Connection['database']) => boolean): void {
    for (const { database } of this.#connections) if (matches(database)) database.close();
  }
}

/** Inode numbers can be too large for a `number`. */
export function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

// A process that gave up privileges after opening its store may use the files, and not see them.
function unlessHidden<Answer>(otherwise: Answer, look: () => Answer): Answer {
  try {
    return look();
  } catch {
    return otherwise;
  }
}

function isUnchanged(now: BigIntStats | undefined, then: BigIntStats | undefined): boolean {
  return isSameFile(now, then) && now?.mtimeNs === then?.mtimeNs && now?.size === then?.size;
}
