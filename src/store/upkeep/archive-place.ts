import { dirname, relative, resolve } from 'node:path';
import { isPostgresUrl } from '../../log/backend.js';
import type { Log } from '../../log/log.js';
import { hidePasswords } from '../../model/text.js';
import { type Archive, readArchiveRecord } from '../snapshots/archive-record.js';
import type { Chain } from '../record/chain.js';
import type { Destination } from './backup.js';

// A file keeps the path of its archive from its own folder, so that the two can be moved together.

export function storedPlace({ file }: Log, { location, name }: Destination): Destination {
  const path = file === undefined ? resolve(location) : relative(dirname(file), location);
  return {
    location: isPostgresUrl(location) ? hidePasswords(location) : path,
    ...(name !== undefined && { name }),
  };
}

export function located({ file }: Log, archive: Archive): Archive {
  if (file === undefined || isPostgresUrl(archive.location)) return archive;
  return { ...archive, location: resolve(dirname(file), archive.location) };
}

export async function archivesOf(log: Log, chain: Chain): Promise<Archive[]> {
  return (await readArchiveRecord(chain))?.archives.map((one) => located(log, one)) ?? [];
}
