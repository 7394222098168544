import { Block, Tag, TagBits } from './layout.js';

const CLASSES_PER_DOUBLING = 8;
const SIZE_CLASSES = CLASSES_PER_DOUBLING * 24;
const SMALL_HEAP_WORDS = 1 << 20;

/** What a heap needs, beside its words, to carry on as if it had never stopped. */
export interface HeapMeta {
  garbage: number;
  freeLists: number[];
}

/**
 * Blocks of 32-bit words in one typed array. A freed block is reused for the next of its size.
 * `words` is replaced when the heap grows, so do not hold it across `allocate`.
 */
export class Heap {
  words: Int32Array;
  /** The words in use end here. */
  top: number;
  /** How many of them are in free blocks. */
  garbage = 0;
  readonly #firstBlock: number;
  readonly #freeLists = new Int32Array(SIZE_CLASSES);

  constructor(firstBlock: number) {
    this.words = new Int32Array(Math.max(1024, firstBlock));
    this.top = this.#firstBlock = firstBlock;
  }

  /** A zeroed block of at least `wanted` words. */
  allocate(wanted: number, kind: Tag): number {
    const size = roundUp(wanted);
    const sizeClass = classOf(size);
    let block = this.#freeLists[sizeClass];
    if (block === 0) {
      block = this.top;
      if (block + size > this.words.length) this.#grow(block + size);
      this.top += size;
    } else {
      const words = this.words;
      this.#freeLists[sizeClass] = words[block + 1];
      this.garbage -= size;
      // For short runs a loop beats `fill`, which is a call into the runtime.
      for (let at = block + size - 1; at > block; at--) words[at] = 0;
    }
    this.words[block + Block.Tag] = (size << TagBits.Count) | kind;
    return block;
  }

  free(block: number): void {
    const size = sizeOf(this.words, block);
    const sizeClass = classOf(size);
    this.words[block + Block.Tag] = (size << TagBits.Count) | Tag.Free;
    this.words[block + 1] = this.#freeLists[sizeClass];
    this.#freeLists[sizeClass] = block;
    this.garbage += size;
  }

  /** Visits the live blocks in address order. */
  forEach(visit: (block: number, kind: Tag) => void): void {
    const { words, top } = this;
    for (let block = this.#firstBlock; block < top; block += sizeOf(words, block)) {
      const kind: Tag = words[block + Block.Tag] & Tag.KindMask;
      if (kind !== Tag.Free) visit(block, kind);
    }
  }

  /** Moves the live blocks together, in order, into a new array, and reports each move. */
  pack(moved: (from: number, to: number) => void): void {
    const old = this.words;
    const packed = new Int32Array(withRoom(this.top - this.garbage));
    // Neighbouring blocks are copied as one run.
    let [runStart, runEnd, top] = [0, this.#firstBlock, 0];
    const copyRun = (): void => {
      packed.set(old.subarray(runStart, runEnd), top);
      top += runEnd - runStart;
    };
    this.forEach((block) => {
      if (block !== runEnd) {
        copyRun();
        runStart = block;
      }
      runEnd = block + sizeOf(old, block);
      moved(block, top + block - runStart);
    });
    copyRun();
    this.words = packed;
    this.top = top;
    this.garbage = 0;
    this.#freeLists.fill(0);
  }

  /** The words in use. It is a view, valid until the next change. */
  bytes(): Uint8Array {
    return new Uint8Array(this.words.buffer, this.words.byteOffset, this.top * 4);
  }

  meta(): HeapMeta {
    return { garbage: this.garbage, freeLists: [...this.#freeLists] };
  }

  /** Takes `bytes` over, without a copy. */
  load(bytes: Uint8Array, meta: HeapMeta): void {
    this.words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
    this.top = this.words.length;
    this.garbage = meta.garbage;
    this.#freeLists.set(meta.freeLists);
  }

  #grow(needed: number): void {
    const grown = new Int32Array(withRoom(needed));
    grown.set(this.words.subarray(0, this.top));
    this.words = grown;
  }
}

export function sizeOf(words: Int32Array, block: number): number {
  return words[block + Block.Tag] >> TagBits.Count;
}

// A large heap grows by half, trading more copies for less idle memory.
function withRoom(words: number): number {
  return words < SMALL_HEAP_WORDS ? words * 4 : Math.ceil(words * 1.5);
}

// Sizes keep at most their top four bits, so that a freed block suits ids a little longer or shorter.
function roundUp(size: number): number {
  const step = 1 << Math.max(2, 28 - Math.clz32(size));
  return (size + step - 1) & -step;
}

function classOf(size: number): number {
  const shift = Math.max(2, 28 - Math.clz32(size));
  return (shift - 2) * CLASSES_PER_DOUBLING + (size >> shift);
}
