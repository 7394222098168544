import { randomBytes } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, linkSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { quotePath } from '../../model/text.js';
import { translate } from './errors.js';

/** A database that is built beside its final name, and given that name only when it is whole. */
export class StagedFile {
  readonly path: string;
  readonly #destination: string;

  constructor(destination: string) {
    this.#destination = destination;
    this.path = `${destination}.${randomBytes(4).toString('hex')}.partial`;
  }

  /** A stray write-ahead log or journal counts, since SQLite would apply it to the new file. */
  static isTaken(destination: string): boolean {
    return ['', '-wal', '-journal'].some((suffix) => existsSync(destination + suffix));
  }

  /** Returns false if the name has been taken. The database must be closed. */
  publish(): boolean {
    if (StagedFile.isTaken(this.#destination)) return false;
    try {
      if (existsSync(`${this.path}-wal`))
        throw new Error('its write-ahead log could not be merged');
      if (!this.#takeName()) return false;
      // The name is durable only once its folder is. Windows can neither open one nor needs to.
      if (process.platform === 'win32') return true;
      const folder = openSync(dirname(this.#destination), 'r');
      fsyncSync(folder);
      closeSync(folder);
      return true;
    } catch (error) {
      throw translate(error, quotePath(this.#destination));
    }
  }

  discard(): void {
    // `force` alone would throw for a path that cannot exist, and hide the error that led here.
    const files = ['', '-wal', '-shm'].map((suffix) => this.path + suffix);
    for (const file of files) if (existsSync(file)) rmSync(file, { force: true });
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
