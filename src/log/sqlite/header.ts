import {
  type BigIntStats,
  closeSync,
  fstatSync,
  openSync,
  readdirSync,
  readSync,
  statSync,
} from 'node:fs';

const MAGIC = 'SQLite format 3\0';
const HEADER_BYTES = 100;
/** Two bytes, which are 1 for a rollback journal and 2 for a write-ahead log. */
const JOURNAL_OFFSET = 18;
const APPLICATION_ID_OFFSET = 68;

/** The start of a database file as it is on disk, whatever a write-ahead log beside it may say. */
export interface Header {
  usesWal: boolean;
  applicationId: number;
}

/** Gives nothing for a file that is not a SQLite database. */
export function readHeader(path: string): Header | undefined {
  const bytes = readKeepingLocks(path, HEADER_BYTES);
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) return undefined;
  return {
    usesWal: bytes[JOURNAL_OFFSET] === 2,
    applicationId: bytes.readUInt32BE(APPLICATION_ID_OFFSET),
  };
}

/** A whole database file, marked as having no write-ahead log, which SQLite can read in memory. */
export function readImage(path: string, size: number): Buffer {
  return readKeepingLocks(path, size).fill(1, JOURNAL_OFFSET, JOURNAL_OFFSET + 2);
}

export function isSameFile(one: BigIntStats | undefined, other: BigIntStats | undefined): boolean {
  return one?.ino === other?.ino && one?.dev === other?.dev;
}

// Closing any descriptor of a file cancels all of this process's POSIX locks on it. So if the
// process has the file open already, that descriptor is borrowed, and none is closed.
function readKeepingLocks(path: string, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  const borrowed = descriptorOf(statSync(path, { bigint: true }));
  const descriptor = borrowed ?? openSync(path, 'r');
  try {
    for (let at = 0, count = 1; at < length && count > 0; at += count) {
      count = readSync(descriptor, bytes, at, length - at, at);
    }
    return bytes;
  } finally {
    if (borrowed === undefined) closeSync(descriptor);
  }
}

function descriptorOf(file: BigIntStats): number | undefined {
  return openDescriptors().find((descriptor) => {
    try {
      return isSameFile(fstatSync(descriptor, { bigint: true }), file);
    } catch {
      return false;
    }
  });
}

function openDescriptors(): number[] {
  // Windows ties each lock to its own handle.
  if (process.platform === 'win32') return [];
  try {
    if (process.platform === 'linux') return readdirSync('/proc/self/fd').map(Number);
    if (process.platform === 'darwin') return readdirSync('/dev/fd').map(Number);
  } catch {
    // Fall back on the usual range of descriptors, as on other systems.
  }
  return Array.from({ length: 1024 }, (_, descriptor) => descriptor);
}
