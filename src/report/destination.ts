import { randomBytes } from 'node:crypto';
import { access, constants, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { CoverError, messageOf } from '../model/errors.js';
import { quotePath } from '../model/text.js';
import { createAsPrivateAs, pathOf, readHeader } from '../store/locations.js';

const STORE_SUFFIXES = ['', '-wal', '-shm', '-journal'];

/** The real path that a report or a proof may be written to. `storeFile` is the store's, if it has one. */
export async function checkDestination(
  path: string,
  storeFile?: string,
  what = 'the report',
): Promise<string> {
  const refusal = (reason: string, cause?: unknown): CoverError => {
    const message = `Cannot write ${what} to ${quotePath(path)}: ${reason}. Choose another file.`;
    return new CoverError('INVALID_OPTION', message, { cause });
  };
  const real = await resolveLinks(path).catch((error: unknown) => {
    throw refusal('its folder does not exist', error);
  });
  const store = storeFile && (await resolveLinks(pathOf(storeFile)).catch(() => undefined));
  if (store && STORE_SUFFIXES.some((suffix) => real === store + suffix)) {
    throw refusal('that would overwrite the store');
  }
  const existing = await stat(real).catch(() => undefined);
  if (existing?.isFile() === false || /[/\\]$/.test(path)) throw refusal('it is not a plain file');
  if (existing && readHeader(real)) throw refusal('that would overwrite a database');
  await access(dirname(real), constants.W_OK).catch((error: unknown) => {
    throw refusal('its folder is not writable', error);
  });
  return real;
}

/**
 * A reader sees the old file or the new one, never a part. The new file is at least as private as
 * the old one and the store.
 */
export async function writeAtomically(
  path: string,
  text: string,
  storeFile?: string,
): Promise<void> {
  const partial = join(dirname(path), `.coverlog-${randomBytes(4).toString('hex')}.partial`);
  try {
    createAsPrivateAs(partial, storeFile && pathOf(storeFile), path);
    const file = await open(partial, 'r+');
    try {
      await file.writeFile(text);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    const message = `Could not write ${quotePath(path)}: ${messageOf(error)}`;
    throw new CoverError('STORAGE', message, { cause: error });
  }
}

function resolveLinks(path: string): Promise<string> {
  return realpath(path).catch(async () => join(await realpath(dirname(path)), basename(path)));
}
