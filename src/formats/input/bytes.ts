import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { CoverError, messageOf } from '../../model/errors.js';
import { escapeControls } from '../../model/text.js';
import { place } from '../cursor.js';
import type { NamedSource } from '../options.js';

const CHUNK_BYTES = 1 << 17;
/** The first bytes of a binary file, its magic, tell its format. This many are enough for most. */
const MAGIC_BYTES = 6;
export const XML_DECLARATION_BYTES = 200;
const GZIP_MAGIC = '1f8b';
/** Longer than the others, since text too may start with "SQLite". */
const SQLITE_MAGIC = Buffer.from('SQLite format 3\0');

const REASON_BY_CODE: Record<string, string | undefined> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission to read it was denied',
  Z_BUF_ERROR: 'the gzip data ends early',
  Z_DATA_ERROR: 'the gzip data is damaged',
};

export const NOT_UPDATES =
  'it is a SQLite database, not a file of updates. Check the order of the arguments or, to read from a store, run `coverlog export` first';

/** Version 4 wrote JSON after a notice. Earlier versions wrote a pickle. */
const OLD_COVERAGE_PY = /^!coverage\.py:|^\x80.\}q.\(.{2,5}(collector|lines|arcs)/s;
const OLD_COVERAGE_PY_ADVICE =
  'it is the data of coverage.py before version 5, which does not say which test ran each line. Upgrade coverage.py, and run `pytest --cov --cov-context=test`';

const REASON_BY_MAGIC = Object.entries({
  [SQLITE_MAGIC.toString('hex')]: NOT_UPDATES,
  '504b0304': 'it is a ZIP archive or a workbook. Unpack it, or save the sheet as CSV',
  d0cf11e0: 'it is an Excel workbook. Save the sheet as CSV',
  fd377a585a00: 'it is compressed with xz. Unpack it first; only gzip is read directly',
  '28b52ffd': 'it is compressed with zstd. Unpack it first; only gzip is read directly',
  '425a68393141': 'it is compressed with bzip2. Unpack it first; only gzip is read directly',
  '5041523115': 'it is a Parquet file. Save the table as CSV',
  '934e554d5059': 'it is a NumPy array. Save it with `numpy.savetxt(path, array, fmt="%d")`',
  '800495': 'it is a Python pickle. Write the data as JSON or CSV',
  '800595': 'it is a Python pickle. Write the data as JSON or CSV',
  '01c0c01007': "it is JaCoCo's execution data. Make an XML report of it, and convert that to LCOV",
});

/** The size of a source, if it has one. A path that cannot be read is refused here, up front. */
export async function sizeOf({ source, name }: NamedSource): Promise<number | undefined> {
  if (typeof source !== 'string') return source instanceof Uint8Array ? source.length : undefined;
  const stats = await stat(source).catch((error: unknown) => {
    throw unreadable(name, error);
  });
  return stats.isFile() ? stats.size : undefined;
}

/** A source's content, decompressed, with its first bytes at hand. */
export interface Content {
  /** Enough bytes to know a binary format or an encoding by. */
  start: Buffer;
  /** All of it, in bounded chunks. The first of them is `start`. */
  chunks: AsyncIterable<Buffer>;
  /** Whether more may be slow to come, as from a pipe. */
  isStream: boolean;
  /** The path of the content, if it is a file that is not compressed. */
  path?: string;
  close(): Promise<unknown>;
}

export async function openContent(
  named: NamedSource,
  onRead: (bytes: number) => void = () => {},
): Promise<Content> {
  const isStream = (await sizeOf(named)) === undefined;
  const stored = readStored(named, onRead);
  const plain = await peekStart(stored);
  if (plain.start.toString('hex', 0, 2) !== GZIP_MAGIC) {
    const path = typeof named.source === 'string' && !isStream ? named.source : undefined;
    return { ...plain, isStream, path, close: () => stored.return(undefined) };
  }
  const unzipped = gunzip(named.name, plain.chunks, stored);
  return { ...(await peekStart(unzipped)), isStream, close: () => unzipped.return(undefined) };
}

async function peekStart(rest: AsyncGenerator<Buffer>): Promise<Pick<Content, 'start' | 'chunks'>> {
  let start = Buffer.alloc(0);
  while (isTooShortToTell(start)) {
    const next = await rest.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    if (start.length > 0) yield start;
    yield* rest;
  }
  return { start, chunks: chunks() };
}

function isTooShortToTell(start: Buffer): boolean {
  if (start.length < MAGIC_BYTES || SQLITE_MAGIC.subarray(0, -1).indexOf(start) === 0) return true;
  return start.length < XML_DECLARATION_BYTES && /^<\?xml[^>]*$/.test(start.toString('latin1'));
}

export function isDatabase({ start }: Content): boolean {
  return start.subarray(0, SQLITE_MAGIC.length).equals(SQLITE_MAGIC);
}

/** Says what a file is, if it is a known kind of binary file. */
export function refuseBinary(name: string, { start }: Content): void {
  if (OLD_COVERAGE_PY.test(start.toString('latin1', 0, 32)))
    throw new CoverError('BAD_FILE', `${place(name, 0)}: ${OLD_COVERAGE_PY_ADVICE}.`);
  const magic = start.toString('hex', 0, SQLITE_MAGIC.length);
  const foreign = REASON_BY_MAGIC.find(([prefix]) => magic.startsWith(prefix));
  if (foreign) throw new CoverError('BAD_FILE', `${place(name, 0)}: ${foreign[1]}.`);
}

async function* readStored(
  { source, name }: NamedSource,
  onRead: (bytes: number) => void,
): AsyncGenerator<Buffer> {
  try {
    for await (const chunk of open(source)) {
      if (!(chunk instanceof Uint8Array)) throw new Error('the stream must give bytes');
      for (let start = 0; start < chunk.length; start += CHUNK_BYTES) {
        // A copy, since a stream may reuse its buffer.
        const piece = Buffer.from(chunk.subarray(start, start + CHUNK_BYTES));
        onRead(piece.length);
        yield piece;
      }
    }
  } catch (error) {
    throw unreadable(name, error);
  }
}

function open(source: NamedSource['source']): AsyncIterable<unknown> | Iterable<unknown> {
  if (typeof source === 'string') return createReadStream(source, { highWaterMark: CHUNK_BYTES });
  return source instanceof Uint8Array ? [source] : source;
}

async function* gunzip(
  name: string,
  chunks: AsyncIterable<Buffer>,
  stored: AsyncGenerator<Buffer>,
): AsyncGenerator<Buffer> {
  try {
    // A failure at either end of the pipeline also ends the iteration, with the same error.
    yield* pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  } catch (error) {
    throw unreadable(name, error);
  } finally {
    // Not awaited: gunzip reads ahead, and may be waiting on a pipe that stays open.
    stored.return(undefined).catch(() => {});
  }
}

export function unreadable(name: string, cause: unknown): CoverError {
  if (cause instanceof CoverError) return cause;
  const code = (cause as { code?: string } | null | undefined)?.code ?? '';
  const reason = REASON_BY_CODE[code] ?? `it cannot be read: ${escapeControls(messageOf(cause))}`;
  return new CoverError('BAD_FILE', `${place(name, 0)}: ${reason}.`, { cause });
}
