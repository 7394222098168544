import { Cursor } from '../formats/cursor.js';
import { withText } from '../formats/input/text.js';
import { nameSources } from '../formats/options.js';
import { CoverError } from '../index.js';
import { nameOf, sourceOf } from './reading.js';

// A proof file is untrusted, and parsing JSON can take forty times its size in memory. So a file
// that is larger, deeper or busier than any real proof is refused while it is being read.

const MAX_CHARACTERS = 300_000_000;
const MAX_DEPTH = 10;
/** In commas. A string, a list or an object takes far more memory, and counts as several. */
const MAX_VALUES = 60_000_000;
const VALUES_PER_STRING = 3;
const VALUES_PER_CONTAINER = 25;

export async function readProof(file: string): Promise<unknown> {
  const name = nameOf(file);
  const refuse = (reason: string): never => {
    throw new CoverError('INVALID_PROOF', `${name} is not a proof: ${reason}.`);
  };
  const text = await withText(
    nameSources(sourceOf(file), name)[0],
    new Cursor(name),
    undefined,
    async (input) => {
      const [chunks, shape] = [[] as string[], new JsonShape()];
      for await (const chunk of input.chunks()) {
        shape.read(chunk);
        if (shape.deepest > MAX_DEPTH) refuse('it is nested too deeply');
        if (shape.length > MAX_CHARACTERS || shape.values > MAX_VALUES) refuse('it is too large');
        chunks.push(chunk);
      }
      return chunks.join('');
    },
  );
  try {
    return JSON.parse(text);
  } catch {
    return refuse('it is not JSON, or it has been cut off');
  }
}

/** Measures JSON text without building its values. */
class JsonShape {
  length = 0;
  values = 0;
  deepest = 0;
  #depth = 0;
  #isInString = false;
  #isEscaped = false;

  read(text: string): void {
    this.length += text.length;
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (this.#isInString) {
        this.#isInString = this.#isEscaped || character !== '"';
        this.#isEscaped = !this.#isEscaped && character === '\\';
      } else if (character === ',') {
        this.values++;
      } else if (character === '"') {
        this.values += VALUES_PER_STRING;
        this.#isInString = true;
      } else if (character === '[' || character === '{') {
        this.values += VALUES_PER_CONTAINER;
        this.deepest = Math.max(this.deepest, ++this.#depth);
      } else if (character === ']' || character === '}') {
        this.#depth--;
      }
    }
  }
}
