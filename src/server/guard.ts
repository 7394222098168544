import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { Refusal } from './problems.js';

const LOOPBACK = /^(localhost|127(\.(25[0-5]|2[0-4]\d|1?\d?\d)){3}|::1|\[::1\])$/i;

export function isLoopback(host: string): boolean {
  return LOOPBACK.test(host);
}

/** Decides who may be answered. */
export class Guard {
  readonly #tokenDigest: Buffer | undefined;

  constructor(token: string | undefined) {
    this.#tokenDigest = token === undefined ? undefined : digestOf(token);
  }

  /** Refuses a request that a browser makes for another site's page. */
  checkOrigin(headers: IncomingHttpHeaders, path: string): void {
    const { host = '', origin, 'sec-fetch-site': site = 'none' } = headers;
    // By DNS rebinding a page can reach us under its own name. It cannot learn the token that way.
    if (this.#tokenDigest === undefined && !isLoopback(host.replace(/:\d+$/, ''))) {
      const message = 'With no COVERLOG_TOKEN, the Host must be localhost or a loopback address.';
      throw new Refusal('FORBIDDEN', message);
    }
    // Following a link shows the report to the person, and not to the page that had the link.
    const followsLink = path === '/' && headers['sec-fetch-dest'] === 'document';
    const isOwnSite = site === 'none' || site === 'same-origin' || followsLink;
    if (!isOwnSite || (origin !== undefined && origin.replace(/^https?:\/\//, '') !== host))
      throw new Refusal('FORBIDDEN', 'Pages of another origin may not use this server.');
  }

  checkToken({ authorization = '' }: IncomingHttpHeaders): void {
    if (this.#tokenDigest === undefined) return;
    // Digests have one length, so the time to compare them tells nothing of the token.
    if (timingSafeEqual(digestOf(tokenIn(authorization)), this.#tokenDigest)) return;
    throw new Refusal('UNAUTHORIZED', 'Send the token as a bearer token, or as the password.', {
      'www-authenticate': 'Basic realm="coverlog"',
    });
  }
}

function tokenIn(authorization: string): Buffer {
  const [, scheme = '', value = ''] = /^(bearer|basic) +(.*)$/i.exec(authorization) ?? [];
  // Node gives each byte of a header as one character.
  if (scheme.toLowerCase() !== 'basic') return Buffer.from(value, 'latin1');
  const userAndPassword = Buffer.from(value, 'base64');
  return userAndPassword.subarray(userAndPassword.indexOf(':') + 1);
}

function digestOf(token: string | Buffer): Buffer {
  return createHash('sha256').update(token).digest();
}
