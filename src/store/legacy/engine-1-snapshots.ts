import { type Contents, type PackedIds, SetFlag } from '../../model/contents.js';
import { grown } from '../../model/grown.js';

// A snapshot of format 1 is a copy of engine 1's memory, with no portable part. This reads the
// elements and sets out of one. The numbers below are that engine's layout, and so never change.

const FIRST_BLOCK = 94;
const BYTE_ORDER_MARK = 1;

/** A block's first word holds its size and its kind. Its id is packed backwards from its end. */
const enum Block {
  SizeShift = 3,
  Element = 1,
  Set = 2,
  /** No two blocks start within 2 to the power of this many words. */
  Spacing = 4,
}

const KIND_MASK = 3;

const enum Field {
  Width = 2,
  State = 3,
  Pins = 13,
  PinWords = 5,
  SetRole = 7,
}

const MATCHED = 1;

/** `heap` is the snapshot's second part. */
export function contentsOfEngine1(heap: Uint8Array, offline: boolean): Contents {
  const words = new Int32Array(heap.buffer, heap.byteOffset, heap.length / 4);
  if (words[BYTE_ORDER_MARK] !== 1) throw new Error('it is in another byte order');
  const [elements, sets] = [blocksOf(words, Block.Element), blocksOf(words, Block.Set)];
  const numberOf = new Int32Array((words.length >> Block.Spacing) + 1);
  sets.forEach((set, number) => (numberOf[set >> Block.Spacing] = number));

  const offsets = new Int32Array(elements.length + 1);
  elements.forEach((block, at) => (offsets[at + 1] = offsets[at] + words[block + Field.Width]));
  const members = new Int32Array(offsets[elements.length]);
  const matched = new Uint8Array(elements.length);
  const deleteAt = new Float64Array(offline ? elements.length : 0);
  const forecastWords = new Int32Array(deleteAt.buffer);
  elements.forEach((block, at) => {
    let pin = block + Field.Pins;
    for (let to = offsets[at]; to < offsets[at + 1]; to++, pin += Field.PinWords)
      members[to] = numberOf[words[pin] >> Block.Spacing];
    matched[at] = Number(words[block + Field.State] === MATCHED);
    if (offline) forecastWords.set(words.subarray(pin, pin + 2), at * 2);
  });
  return {
    elementIds: idsOf(words, elements),
    setIds: idsOf(words, sets),
    offsets,
    members,
    matched,
    deleteAt,
    setFlags: Uint8Array.from(sets, (set) => (words[set + Field.SetRole] ? SetFlag.InCover : 0)),
    costs: new Float64Array(),
  };
}

function blocksOf(words: Int32Array, kind: number): Int32Array {
  const blocks = new Int32Array(words.length >> Block.Spacing);
  let count = 0;
  for (let block = FIRST_BLOCK; block < words.length; block = endOf(words, block)) {
    if ((words[block] & KIND_MASK) === kind) blocks[count++] = block;
  }
  return blocks.subarray(0, count);
}

function endOf(words: Int32Array, block: number): number {
  const size = words[block] >> Block.SizeShift;
  if (size <= 0) throw new Error('a block has no size');
  return block + size;
}

// An id has one byte for a code unit from 1 to 127, and otherwise three with the high bit set. A
// zero byte ends it.
function idsOf(words: Int32Array, blocks: Int32Array): PackedIds {
  const offsets = new Int32Array(blocks.length + 1);
  let bytes = new Uint8Array();
  for (let at = 0; at < blocks.length; at++) {
    const last = endOf(words, blocks[at]) - 1;
    bytes = grown(bytes, offsets[at] + (last - blocks[at]) * 4);
    let [end, all] = [offsets[at], 0];
    for (let read = 0, byte; (byte = (words[last - (read >> 2)] >> ((read & 3) * 8)) & 255); read++)
      all |= bytes[end++] = byte;
    offsets[at + 1] = all < 128 ? end : offsets[at] + toUtf8(bytes.subarray(offsets[at], end));
  }
  return { bytes: bytes.subarray(0, offsets[blocks.length]), offsets };
}

/** Rewrites an id in place, and gives its new length, which is never greater. */
function toUtf8(id: Uint8Array): number {
  const units: number[] = [];
  for (let at = 0; at < id.length;) {
    const byte = id[at++];
    units.push(byte < 128 ? byte : (byte & 127) | ((id[at++] & 127) << 7) | ((id[at++] & 3) << 14));
  }
  return new TextEncoder().encodeInto(String.fromCharCode(...units), id).written;
}
