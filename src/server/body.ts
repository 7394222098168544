import type { IncomingMessage } from 'node:http';
import type { Limits } from './limits.js';
import { busyRefusal, Refusal } from './problems.js';

const JSON_TYPE = /^application\/json *(;|$)/i;
const LINES_TYPE = /^application\/(x-)?(jsonl|jsonlines|ndjson) *(;|$)/i;
const UTF8 = new TextDecoder('utf-8', { fatal: true });
const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}');
/** This much of each body is outside the budget, so that large uploads cannot starve small writes. */
const FREE_BYTES = 64 * 2 ** 10;

/** Reads the bodies of requests, within one budget of bytes for them all. */
export class Bodies {
  readonly #limits: Limits;
  #heldBytes = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** A body counts until `work` ends, since one that waits to be written takes memory too. */
  async use<Result>(
    request: IncomingMessage,
    work: (body: object) => Promise<Result>,
  ): Promise<Result> {
    let ownBytes = 0;
    const reserve = (length: number): boolean => {
      const more = Math.max(0, length - FREE_BYTES) - ownBytes;
      if (this.#heldBytes + more > this.#limits.allBodiesBytes) return false;
      this.#heldBytes += more;
      ownBytes += more;
      return true;
    };
    try {
      return await work(
        parse(await receive(request, this.#limits, reserve), request, this.#limits),
      );
    } finally {
      this.#heldBytes -= ownBytes;
    }
  }
}

/**
 * The arguments in a request's body. JSON Lines are the argument `updates`. All of a body arrives
 * before the store hears of it, so a slow client never holds the write lock.
 */
function parse(bytes: Buffer, request: IncomingMessage, limits: Limits): object {
  const { 'content-type': type = '', 'content-encoding': encoding } = request.headers;
  const isLines = LINES_TYPE.test(type);
  if (bytes.length === 0 && !isLines) return {};
  if (!(isLines || JSON_TYPE.test(type)) || encoding !== undefined) {
    const message = 'Send the body uncompressed, with Content-Type: application/json.';
    throw new Refusal('UNKNOWN_FORMAT', message);
  }
  checkStructure(bytes, limits);
  const text = orInvalid('The body is not UTF-8', () => UTF8.decode(bytes));
  if (isLines) return { updates: parseLines(text) };
  const value = orInvalid<unknown>('The body is not JSON', () => JSON.parse(text));
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  throw new Refusal('INVALID_JSON', 'The body must be a JSON object of named arguments.');
}

function receive(
  request: IncomingMessage,
  { bodyBytes, stallMs }: Limits,
  reserve: (length: number) => boolean,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    const refuse = (refusal: Refusal): void => {
      clearTimeout(timer);
      request.off('data', onData);
      chunks.length = 0;
      reject(refusal);
    };
    const refuseStall = (message: string): void => refuse(new Refusal('STALLED', message));
    const refuseSize = (): void =>
      refuse(new Refusal('TOO_LARGE', `A body may have at most ${bodyBytes / 2 ** 20} MiB.`));
    const onData = (chunk: Buffer): void => {
      timer.refresh();
      chunks.push(chunk);
      if ((length += chunk.length) > bodyBytes) refuseSize();
      else if (!reserve(length)) refuse(busyRefusal('Too many large bodies are under way.'));
    };
    const timer = setTimeout(refuseStall, stallMs, `The body stalled for ${stallMs} ms.`);
    if (Number(request.headers['content-length']) > bodyBytes) return refuseSize();
    request.on('data', onData).on('error', () => refuseStall('The body was cut short.'));
    request.on('end', () => {
      clearTimeout(timer);
      resolve(Buffer.concat(chunks.splice(0)));
    });
  });
}

/** Two bytes of JSON can make an object of sixty, so this comes before parsing. */
function checkStructure(bytes: Buffer, { nesting, containers }: Limits): void {
  let [depth, count, isInText] = [0, 0, false];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) isInText = !isInText;
    else if (byte === BACKSLASH) at++;
    else if (isInText) continue;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
    else if (byte !== OPEN_LIST && byte !== OPEN_OBJECT) continue;
    else if (++depth > nesting || ++count > containers) {
      const message = `A body may have ${containers} arrays and objects, nested ${nesting} deep.`;
      throw new Refusal('LIMIT_EXCEEDED', message);
    }
  }
}

/** A line is parsed only when the library asks for it, so the first bad one ends the work. */
function* parseLines(text: string): Generator {
  let index = 0;
  for (const [line] of text.matchAll(/\S[^\n]*/g))
    yield orInvalid(`The update at index ${index++} is not JSON`, (): unknown => JSON.parse(line));
}

function orInvalid<Result>(complaint: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw new Refusal('INVALID_JSON', `${complaint}: ${(error as Error).message}.`);
  }
}
