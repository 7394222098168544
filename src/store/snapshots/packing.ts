import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import * as zlib from 'node:zlib';
import * as z from 'zod';
import { fromPlanes, toPlanes } from './planes.js';

// How format 2 stores the parts of a snapshot. Each is cut into blocks. A block's bytes are sorted
// into planes (all first bytes of its numbers, then all second bytes), which makes a column of small
// numbers nearly free, and are compressed with Brotli. Each block follows its length, in four bytes.

/** Some bytes of a snapshot. `stride` is the size of the numbers that they hold. */
export interface SnapshotPart {
  bytes: Uint8Array;
  stride: number;
}

/** The length and stride of each part, and their total length once packed. */
export const layoutSchema = z.strictObject({
  parts: z.array(z.tuple([z.int().nonnegative(), z.literal([1, 4, 8])])),
  bytes: z.int().nonnegative(),
});
export type Layout = z.infer<typeof layoutSchema>;

const BLOCK_BYTES = 1 << 20;
/** This many blocks are prepared in one turn of the event loop, and compressed side by side. */
const BLOCKS_AT_ONCE = 8;
const LENGTH_BYTES = 4;
/** A smaller snapshot is not worth another thread, and is ready without a turn of the event loop. */
const THREADED_BYTES = 1 << 21;
const params = { [zlib.constants.BROTLI_PARAM_QUALITY]: 1 };

export function isSmall(parts: readonly SnapshotPart[]): boolean {
  return parts.reduce((sum, { bytes }) => sum + bytes.length, 0) < THREADED_BYTES;
}

/** The parts must not change until it resolves. `digest` is the SHA-256 of what is packed. */
export async function pack(
  parts: readonly SnapshotPart[],
): Promise<{ layout: Layout; packed: Uint8Array; digest: string }> {
  const compress = isSmall(parts) ? compressHere : compressOnThread;
  const pieces: Uint8Array[] = [];
  const hash = createHash('sha256');
  const blocks = parts.flatMap(({ bytes, stride }) =>
    Array.from(blocksOf(bytes), (block) => ({ block, stride })),
  );
  // A few at a time, so that no one write waits for all of it.
  for (let at = 0; at < blocks.length; at += BLOCKS_AT_ONCE) {
    const some = blocks.slice(at, at + BLOCKS_AT_ONCE);
    for (const piece of await Promise.all(
      some.map(({ block, stride }) => compress(toPlanes(block, stride))),
    )) {
      const length = Buffer.alloc(LENGTH_BYTES);
      length.writeUInt32LE(piece.length);
      // Copied, since it may be a view of a far larger buffer.
      pieces.push(length, new Uint8Array(piece));
      hash.update(length).update(piece);
    }
  }
  const packed = Buffer.concat(pieces);
  const sizes = parts.map(({ bytes, stride }) => [bytes.length, stride]) as Layout['parts'];
  return { layout: { parts: sizes, bytes: packed.length }, packed, digest: hash.digest('hex') };
}

/** The first `count` parts. */
export function unpack(layout: Layout, packed: Uint8Array, count = Infinity): Uint8Array[] {
  const source = Buffer.from(packed.buffer, packed.byteOffset, packed.length);
  let at = 0;
  return layout.parts.slice(0, count).map(([length, stride]) => {
    const bytes = new Uint8Array(length);
    for (const block of blocksOf(bytes)) {
      const end = at + LENGTH_BYTES + source.readUInt32LE(at);
      const planes = zlib.brotliDecompressSync(source.subarray(at + LENGTH_BYTES, end), {
        chunkSize: block.length + zlib.constants.Z_MIN_CHUNK,
        maxOutputLength: block.length,
      });
      if (planes.length !== block.length) throw new Error('a block has the wrong size');
      fromPlanes(planes, stride, block);
      at = end;
    }
    return bytes;
  });
}

export function* blocksOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += BLOCK_BYTES) yield bytes.subarray(at, at + BLOCK_BYTES);
}

function compressHere(block: Uint8Array): Promise<Buffer> {
  return Promise.resolve(zlib.brotliCompressSync(block, { params }));
}

// With room for all its output, a block needs only one trip to the other thread.
function compressOnThread(block: Uint8Array): Promise<Buffer> {
  return promisify(zlib.brotliCompress)(block, { params, chunkSize: 2 * BLOCK_BYTES });
}
