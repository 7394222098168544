import { closeSync, fchmodSync, fchownSync, fstatSync, openSync, statSync } from 'node:fs';

const OWNER_READ_WRITE = 0o600;
const ALL_READ_WRITE = 0o666;
const GROUP = 0o070;
const OTHERS = 0o007;

/**
 * Creates an empty file whose permissions are no wider than those of any model. A copy or a report
 * holds what its store holds, so it must be as private. Models that do not exist are passed over.
 */
export function createAsPrivateAs(path: string, ...models: (string | undefined)[]): void {
  const found = models.flatMap(
    (model) => (model && statSync(model, { throwIfNoEntry: false })) || [],
  );
  const mode = found.reduce((allowed, model) => allowed & model.mode, ALL_READ_WRITE);
  const descriptor = openSync(path, 'wx', mode | OWNER_READ_WRITE);
  try {
    const made = fstatSync(descriptor);
    const isGroupFavoured = (made.mode & GROUP) >> 3 !== (made.mode & OTHERS);
    if (!isGroupFavoured || found.every(({ gid }) => gid === made.gid)) return;
    try {
      fchownSync(descriptor, -1, found[0].gid);
    } catch {
      // Our own group is not the one that the model lets in.
      fchmodSync(descriptor, made.mode & ~GROUP);
    }
  } finally {
    closeSync(descriptor);
  }
}
