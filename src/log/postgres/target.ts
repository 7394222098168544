import { createHash } from 'node:crypto';
import { CoverError } from '../../model/errors.js';
import { escapeControls, quote } from '../../model/text.js';
import type { LogOptions } from '../log.js';

const DEFAULT_NAME = 'default';
/** The name is part of every index entry, whose size PostgreSQL limits. */
const MAX_NAME_LENGTH = 200;

const URL_PARTS = /^(?<scheme>\w+):\/\/(?<authority>[^/?]*)(?<path>[^?]*)(?:\?(?<query>.*))?$/s;
const HOST_AND_PORT = /^(?:\[[^\]]*\]|[^:]*)(?::\d*)?$/;

/** One store of one database, and how patient to be with it. */
export class Target {
  readonly name: string;
  /** For messages. It holds no password. */
  readonly label: string;
  /** Stands for the name where PostgreSQL wants a short identifier or a number. */
  readonly digest: Buffer;
  readonly durability: LogOptions['durability'];
  readonly busyTimeoutMs: number;
  /** Private, so that inspecting an object that holds a target does not show it. */
  readonly #url: string;

  constructor(url: string, { name = DEFAULT_NAME, durability, busyTimeoutMs }: LogOptions) {
    if (name.length > MAX_NAME_LENGTH) {
      const message = `The name ${quote(name)} is too long. Use up to ${MAX_NAME_LENGTH} characters.`;
      throw new CoverError('INVALID_OPTION', message);
    }
    this.name = name;
    this.label = `"${escapeControls(withoutSecrets(url))}" (store ${quote(name)})`;
    this.digest = createHash('sha256').update(name).digest();
    this.durability = durability;
    this.busyTimeoutMs = busyTimeoutMs;
    this.#url = url;
  }

  /** Where commits are announced. Each store has its own, so that it wakes only its followers. */
  get channel(): string {
    return `coverlog_${this.digest.toString('hex', 0, 16)}`;
  }

  /** Our own URL with the database of `other`, if that names the same server and user. */
  loginFor(other: string): string | undefined {
    const [ours, theirs] = [this.#url, other].map((url) => withPath(withoutSecrets(url), ''));
    return ours === theirs ? withPath(this.#url, URL_PARTS.exec(other)?.groups?.path) : undefined;
  }

  revealUrl(): string {
    return this.#url;
  }
}

/** It has no cause and quotes nothing, since any part of such a URL may be the password. */
export function malformedUrl(): CoverError {
  return new CoverError(
    'INVALID_OPTION',
    'The PostgreSQL URL is malformed. Write it as postgres://user:password@host:port/database, ' +
      'with one host, and percent-encode any of / ? # @ % in its parts.',
  );
}

function withPath(url: string, path = ''): string {
  const { scheme, authority, query } = URL_PARTS.exec(url)?.groups ?? {};
  return `${scheme}://${authority}${path}${query === undefined ? '' : `?${query}`}`;
}

// Built up from the parts that are safe to show, not by striking out those known to be secret.
function withoutSecrets(url: string): string {
  const { scheme, authority, path, query = '' } = URL_PARTS.exec(url)?.groups ?? {};
  const host = authority.slice(authority.lastIndexOf('@') + 1);
  // A bare / ? or # in a password makes the driver take pieces of it for the host or the database,
  // which its errors would then repeat.
  if (url.includes('#') || (path + query).includes('@') || !HOST_AND_PORT.test(host)) {
    throw malformedUrl();
  }
  if (/password=/i.test(host + path)) throw malformedUrl();
  const user = authority.includes('@') ? `${/^[^:@]*/.exec(authority)?.[0]}@` : '';
  const place = query.split('&').filter((pair) => /^(host|port)=/.test(pair));
  if (place.some((pair) => /password=/i.test(pair))) throw malformedUrl();
  return `${scheme}://${user}${host}${path}${place.length > 0 ? '?' : ''}${place.join('&')}`;
}
