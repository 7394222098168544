import { STATUS_CODES } from 'node:http';
import { CoverError, type CoverErrorCode } from '../index.js';

/** The HTTP status of each failure that is not the server's own fault. Any other is 500. */
const STATUS_OF = {
  INVALID_UPDATE: 400,
  INVALID_OPTION: 400,
  INVALID_JSON: 400,
  LIMIT_EXCEEDED: 400,
  UNAUTHORIZED: 401,
  FORBIDDEN: 403,
  READ_ONLY: 403,
  UNKNOWN_ELEMENT: 404,
  UNKNOWN_SET: 404,
  UNKNOWN_POINT: 404,
  UNKNOWN_ROUTE: 404,
  WRONG_METHOD: 405,
  STALLED: 408,
  DUPLICATE_ELEMENT: 409,
  TAG_EXISTS: 409,
  UNCOVERABLE: 409,
  SEQ_CONFLICT: 412,
  TOO_LARGE: 413,
  UNKNOWN_FORMAT: 415,
  IDEMPOTENCY_CONFLICT: 422,
  INVALID_PROOF: 422,
  TOO_MANY: 429,
  BUSY: 503,
  CLOSED: 503,
  COMMIT_UNKNOWN: 503,
  STORAGE: 503,
};

type Code = keyof typeof STATUS_OF | CoverErrorCode | 'INTERNAL';

/** A failure that the server finds itself, with any headers that its answer needs. */
export class Refusal extends Error {
  readonly code: Code;
  readonly headers: Record<string, string>;

  constructor(code: Code, message: string, headers: Record<string, string> = {}) {
    super(message);
    this.code = code;
    this.headers = headers;
  }
}

/** A failure as RFC 9457 lays it out, with the fields of a `CoverError`. */
export interface Problem {
  title?: string;
  status: number;
  code: Code;
  detail: string;
  index?: number;
  seq?: number;
}

export function problemOf(error: unknown): Problem {
  if (!(error instanceof CoverError || error instanceof Refusal))
    return problemOf(new Refusal('INTERNAL', 'The server failed. Its standard error says why.'));
  const { code, message, index, seq } = error as CoverError;
  const status = (STATUS_OF as Partial<Record<Code, number>>)[code] ?? 500;
  return { title: STATUS_CODES[status], status, code, detail: message, index, seq };
}

export function busyRefusal(reason: string): Refusal {
  return new Refusal('TOO_MANY', `${reason} Try again soon.`, { 'retry-after': '1' });
}

export function stoppingRefusal(): Refusal {
  return new Refusal('CLOSED', 'The server is stopping.', { connection: 'close' });
}
