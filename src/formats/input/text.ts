import { INVISIBLE, type Cursor } from '../cursor.js';
import type { NamedSource } from '../options.js';
import { openContent, refuseBinary, type Content } from './bytes.js';
import { chooseDecoder, type Decoded, type Decoder } from './decode.js';

const COMBINING_MARK = /[\u0300-\u036f]|[\u1161-\u1175]|[\u3099-\u309a]/;

/** The start of a file's text. */
export interface Head {
  text: string;
  /** Whether that is the whole file. */
  complete: boolean;
}

/** A file's text, with `\n` for every line end and no byte-order mark, and a look ahead. */
export class TextInput {
  /** Whether more text may be slow to come, as from a pipe. */
  readonly isStream: boolean;
  readonly #rest: AsyncGenerator<string>;
  readonly #peeked: string[] = [];
  readonly #head: Head = { text: '', complete: false };

  constructor(content: Content, cursor: Cursor, encoding: string | undefined) {
    refuseBinary(cursor.name, content);
    this.isStream = content.isStream;
    this.#rest = normalize(decode(content.chunks, cursor, encoding), cursor);
  }

  /** Reads on, without consuming, until there is `enough` text or no more. */
  async peek(enough: (text: string) => boolean): Promise<Head> {
    while (!this.#head.complete && !enough(this.#head.text)) {
      const next = await this.#rest.next();
      if (next.done) {
        this.#head.complete = true;
      } else {
        this.#peeked.push(next.value);
        this.#head.text += next.value;
      }
    }
    return { ...this.#head };
  }

  /** All the text, from the start. Peeking ends here. */
  async *chunks(): AsyncGenerator<string> {
    this.#head.text = '';
    yield* this.#peeked.splice(0);
    yield* this.#rest;
  }
}

/** Gives `use` the text of a source, and then closes it. */
export async function withText<Result>(
  named: NamedSource,
  cursor: Cursor,
  encoding: string | undefined,
  use: (input: TextInput) => Promise<Result>,
): Promise<Result> {
  const content = await openContent(named);
  try {
    return await use(new TextInput(content, cursor, encoding));
  } finally {
    await content.close();
  }
}

async function* decode(
  bytes: AsyncIterable<Buffer>,
  cursor: Cursor,
  encoding: string | undefined,
): AsyncGenerator<Decoded> {
  const warning = 'not UTF-8, so read as Windows-1252. If that is wrong, pass --encoding.';
  let decoder: Decoder | undefined;
  for await (const chunk of bytes) {
    decoder ??= await chooseDecoder(chunk, encoding, () => cursor.warn('encoding', warning, 0));
    yield await decoder(chunk);
  }
  if (decoder) yield await decoder();
}

async function* normalize(pieces: AsyncIterable<Decoded>, cursor: Cursor): AsyncGenerator<string> {
  let line = 1;
  // What to drop from the front of the next piece: a byte-order mark, or the rest of a CRLF.
  let unwanted = '\ufeff';
  for await (const { text: raw, fault } of pieces) {
    let text = unwanted !== '' && raw.startsWith(unwanted) ? raw.slice(1) : raw;
    if (raw !== '') unwanted = raw.endsWith('\r') ? '\n' : '';
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) line++;
    if (fault !== undefined) {
      // The lines before the bad bytes are read, so that the result does not depend on the chunks.
      if (text !== '') yield text;
      cursor.line = line;
      throw cursor.error(fault);
    }
    cursor.mayHoldInvisibles ||= INVISIBLE.test(text);
    if (COMBINING_MARK.test(text) && text.normalize() !== text) {
      const warning =
        'some accents are separate characters (NFD). Ids are compared as written, so these differ from their composed forms.';
      cursor.warn('accents', warning, 0);
    }
    if (text !== '') yield text;
  }
}
