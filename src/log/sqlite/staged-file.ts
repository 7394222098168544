import { randomBytes } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, linkSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../../model/errors.js';
import { escapeControls, quotePath } from '../../model/text.js';
import { translate } from './errors.js';
import { pathOf, refuseSideFile } from './path.js';
import { createAsPrivateAs } from './permissions.js';

/** A database that is built beside its final name, and given that name only when it is whole. */
export class StagedFile {
  readonly path: string;
  readonly #destination: string;
  readonly #label: string;

  constructor(location: string) {
    this.#destination = pathOf(location);
    refuseSideFile(this.#destination);
    this.#label = quotePath(location);
    this.path = `${this.#destination}.${randomBytes(4).toString('hex')}.partial`;
  }

  /** A stray write-ahead log or journal counts, since SQLite would apply it to the new file. */
  static isTaken(location: string): boolean {
    const path = pathOf(location);
    return ['', '-wal', '-journal'].some((suffix) => existsSync(path + suffix));
  }

  /** Makes the empty file, no more open to other users than the file that it is `like`. */
  create(like: string | undefined): void {
    try {
      createAsPrivateAs(this.path, like);
    } catch (error) {
      throw translate(error, this.#label);
    }
  }

  /** Returns false if the name has been taken. The database must be closed. */
  publish(warn?: (message: string) => void): boolean {
    if (StagedFile.isTaken(this.#destination)) return false;
    try {
      if (existsSync(`${this.path}-wal`))
        throw new Error('its write-ahead log could not be merged');
      if (!this.#takeName()) return false;
    } catch (error) {
      throw translate(error, this.#label);
    }
    try {
      syncFolder(dirname(this.#destination));
    } catch (error) {
      // Others can see the store by now, so this is no failure of the write.
      warn?.(
        `${this.#label} was written, but its folder could not be synced ` +
          `(${escapeControls(messageOf(error))}). A power cut in the next moments could lose it.`,
      );
    }
    return true;
  }

  discard(): void {
    for (const suffix of ['', '-wal', '-shm']) {
      try {
        rmSync(this.path + suffix, { force: true });
      } catch {
        // A leftover must not hide how the write ended.
      }
    }
  }

  // A link, unlike a rename, fails if another process got there first. Not every disk has links.
  #takeName(): boolean {
    try {
      linkSync(this.path, this.#destination);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
      renameSync(this.path, this.#destination);
    }
    return true;
  }
}

// A name is durable only once its folder is. Windows can neither open a folder nor needs to.
function syncFolder(path: string): void {
  if (process.platform === 'win32') return;
  const folder = openSync(path, 'r');
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}
