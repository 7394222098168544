import { CoverError } from '../model/errors.js';

/** A transaction that certainly did not commit, and that may well succeed if it is run again. */
export class TransientError extends CoverError {
  constructor(message: string, cause: unknown) {
    super('STORAGE', message, { cause });
  }
}
