import { endianness } from 'node:os';

// Sorting the bytes of numbers into planes: all their lowest bytes, then all the next, and so on.

const IS_BIG_ENDIAN = endianness() === 'BE';
const EVEN_BYTES = 0x00ff00ff;

export function toPlanes(block: Uint8Array, stride: number): Uint8Array {
  if (stride === 1) return block;
  const planes = new Uint8Array(block.length);
  transpose(block, planes, stride, true);
  return planes;
}

export function fromPlanes(planes: Uint8Array, stride: number, block: Uint8Array): void {
  if (stride === 1) block.set(planes);
  else transpose(block, planes, stride, false);
}

/** Moves bytes to or from planes, in squares of four words. That is far quicker than byte by byte. */
function transpose(
  block: Uint8Array,
  planes: Uint8Array,
  stride: number,
  isToPlanes: boolean,
): void {
  const count = block.length / stride;
  const squares = count >> 2;
  for (let plane = 0; plane < stride; plane += 4) {
    const numbers = {
      bytes: block,
      start: wordOf(plane, stride),
      word: stride,
      square: 4 * stride,
      isLittle: !IS_BIG_ENDIAN,
    };
    const inPlanes = {
      bytes: planes,
      start: plane * count,
      word: count,
      square: 4,
      isLittle: true,
    };
    if (isToPlanes) moveSquares(numbers, inPlanes, squares);
    else moveSquares(inPlanes, numbers, squares);
  }
  for (let number = 4 * squares; number < count; number++) {
    for (let plane = 0; plane < stride; plane++) {
      const at = number * stride + (IS_BIG_ENDIAN ? stride - 1 - plane : plane);
      if (isToPlanes) planes[plane * count + number] = block[at];
      else block[at] = planes[plane * count + number];
    }
  }
}

/** Offsets in `bytes`: of the first word, from word to word in a square, and from square to square. */
interface Squares {
  bytes: Uint8Array;
  start: number;
  word: number;
  square: number;
  isLittle: boolean;
}

function moveSquares(from: Squares, to: Squares, count: number): void {
  const [source, target] = [from, to].map(
    ({ bytes }) => new DataView(bytes.buffer, bytes.byteOffset),
  );
  const { word: fromWord, square: fromSquare, isLittle: isFromLittle } = from;
  const { word: toWord, square: toSquare, isLittle: isToLittle } = to;
  for (let left = count, at = from.start, into = to.start; left > 0; left--) {
    const a = source.getInt32(at, isFromLittle);
    const b = source.getInt32(at + fromWord, isFromLittle);
    const c = source.getInt32(at + 2 * fromWord, isFromLittle);
    const d = source.getInt32(at + 3 * fromWord, isFromLittle);
    const evenAB = (a & EVEN_BYTES) | ((b & EVEN_BYTES) << 8);
    const evenCD = (c & EVEN_BYTES) | ((d & EVEN_BYTES) << 8);
    const oddAB = ((a >> 8) & EVEN_BYTES) | (b & ~EVEN_BYTES);
    const oddCD = ((c >> 8) & EVEN_BYTES) | (d & ~EVEN_BYTES);
    target.setInt32(into, (evenAB & 0xffff) | (evenCD << 16), isToLittle);
    target.setInt32(into + toWord, (oddAB & 0xffff) | (oddCD << 16), isToLittle);
    target.setInt32(into + 2 * toWord, (evenAB >>> 16) | (evenCD & ~0xffff), isToLittle);
    target.setInt32(into + 3 * toWord, (oddAB >>> 16) | (oddCD & ~0xffff), isToLittle);
    at += fromSquare;
    into += toSquare;
  }
}

/** Where four planes are in a number. They run from the least significant byte, on every machine. */
function wordOf(plane: number, stride: number): number {
  return IS_BIG_ENDIAN ? stride - 4 - plane : plane;
}
