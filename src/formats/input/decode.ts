import { isAscii, isUtf8 } from 'node:buffer';
import { CoverError } from '../../model/errors.js';
import { quote } from '../../model/text.js';
import { XML_DECLARATION_BYTES } from './bytes.js';

/** The text of a chunk. With a `fault`, it is only the part before the bad bytes. */
export interface Decoded {
  text: string;
  fault?: string;
}

/** Decodes the next chunk, or what is left over when there is none. */
export type Decoder = (chunk?: Buffer) => Decoded | Promise<Decoded>;

const REMEDY =
  'Save the file as UTF-8, or name its encoding with --encoding, such as windows-1251.';

// Signs that text is not Windows-1252: a byte that it does not use, the first byte of Japanese kana,
// four accented letters in a row, or a word that has no plain letter.
const NOT_WESTERN =
  /[\x81\x83\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|(?<![a-z\x80-\xff])[\xa1-\xff]{2,}(?![a-z\x80-\xff])/i;
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/;

/** Picks a decoder by the start of the file, else by the option, else UTF-8 with a fallback. */
export async function chooseDecoder(
  start: Buffer,
  encoding: string | undefined,
  onFallback: () => void,
): Promise<Decoder> {
  const name =
    markedEncoding(start) ??
    (await declaredEncoding(start, encoding)) ??
    encoding ??
    unmarkedUtf16(start);
  if (name === undefined) return utf8Decoder(onFallback);
  if (/^utf-?8$/i.test(name)) return utf8Decoder();
  if (/^utf-?16-?[lb]e$/i.test(name))
    return utf16Decoder(/be$/i.test(name) ? 'utf-16be' : 'utf-16le');
  return codePageDecoder(name);
}

function markedEncoding(start: Buffer): string | undefined {
  const hex = start.toString('hex', 0, 4);
  if (hex.startsWith('efbbbf')) return 'utf-8';
  if (hex === 'fffe0000') return 'utf-32le';
  if (hex === '0000feff') return 'utf-32be';
  if (hex.startsWith('fffe')) return 'utf-16le';
  return hex.startsWith('feff') ? 'utf-16be' : undefined;
}

/** What XML declares. It overrules `given`, which may be meant for the other files of a command. */
async function declaredEncoding(
  start: Buffer,
  given: string | undefined,
): Promise<string | undefined> {
  const opening = start.toString('latin1', 0, XML_DECLARATION_BYTES);
  const name = /^<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)/.exec(opening)?.[1];
  // A declaration that can be read in single bytes is not in UTF-16, whatever it says.
  if (name === undefined || /^(utf|ucs)-?(16|32|2|4)/i.test(name)) return undefined;
  // Tools also declare UTF-8 when they write something else.
  if (/^utf-?8$/i.test(name))
    return given && isUtf8(start.subarray(0, wholeLength(start))) ? name : undefined;
  return (await import('iconv-lite')).default.encodingExists(name) ? name : undefined;
}

function unmarkedUtf16([a, b, c, d]: Buffer): string | undefined {
  if (a > 0 && b === 0 && c > 0 && d === 0) return 'utf-16le';
  return a === 0 && b > 0 && c === 0 && d > 0 ? 'utf-16be' : undefined;
}

/** With `onFallback`, a file whose first non-ASCII text is not UTF-8 may be Windows-1252. */
function utf8Decoder(onFallback?: () => void): Decoder {
  let carried: Buffer = Buffer.alloc(0);
  let sawUtf8 = false;
  let western: Decoder | undefined;
  return async (chunk) => {
    const all = carried.length > 0 && chunk ? Buffer.concat([carried, chunk]) : (chunk ?? carried);
    const bytes = chunk ? all.subarray(0, wholeLength(all)) : all;
    carried = all.subarray(bytes.length);
    if (isAscii(bytes)) return { text: bytes.toString('latin1') };
    if (!western && isUtf8(bytes)) {
      sawUtf8 = true;
      return { text: bytes.toString() };
    }
    const raw = bytes.toString('latin1');
    const cutShort = !chunk && !western;
    if (onFallback && !sawUtf8 && !cutShort && !NOT_WESTERN.test(raw) && !UTF8_SEQUENCE.test(raw)) {
      onFallback();
      western ??= await codePageDecoder('windows-1252');
      return western(bytes);
    }
    const text = western ? raw.split(/[\x80-\xff]/, 1)[0] : bytes.toString().split('\ufffd', 1)[0];
    return { text, fault: `the text is not valid UTF-8. ${REMEDY}` };
  };
}

/** The length without a UTF-8 sequence that the next chunk may finish. */
function wholeLength(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    const needed = byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0xc0 ? 2 : 0;
    if (needed > 0) return needed > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

function utf16Decoder(name: string): Decoder {
  const decoder = new TextDecoder(name, { fatal: true });
  return (chunk) => {
    try {
      return { text: decoder.decode(chunk, { stream: chunk !== undefined }) };
    } catch {
      return { text: '', fault: 'the UTF-16 text is damaged or cut short, on this line or later.' };
    }
  };
}

// Node's own TextDecoder misreads Windows-1252. iconv-lite is slow to load, so it waits until needed.
async function codePageDecoder(name: string): Promise<Decoder> {
  const { default: iconv } = await import('iconv-lite');
  const shown = quote(name);
  if (!iconv.encodingExists(name)) {
    const message = `Unknown encoding ${shown}. Try a name such as utf-16le, windows-1252 or shift_jis.`;
    throw new CoverError('INVALID_OPTION', message);
  }
  const decoder = iconv.getDecoder(name);
  return (chunk) => {
    const text = (chunk ? decoder.write(chunk) : decoder.end()) ?? '';
    const bad = text.indexOf('\ufffd');
    if (bad < 0) return { text };
    return { text: text.slice(0, bad), fault: `the text is not valid ${shown}. ${REMEDY}` };
  };
}
