import type { Client, ClientConfig } from 'pg';
import { CoverError, messageOf } from '../../model/errors.js';
import { escapeControls } from '../../model/text.js';
import { codeOf } from '../refusals.js';
import { malformedUrl, type Target } from './target.js';

const BIGINT = 20;
const INTEGER = 23;
const BYTEA = 17;
const KEEPALIVE_AFTER_MS = 10_000;

/**
 * @internal Our own parsers, so that we neither change nor depend on the application's. They go with
 * each query: before 8.13.1, pg drops a client's parsers after the first statement of a script.
 */
export const types = {
  getTypeParser(type: number): (text: string) => unknown {
    if (type === BIGINT || type === INTEGER) return Number;
    if (type === BYTEA) return (text) => Buffer.from(text.slice('\\x'.length), 'hex');
    return String;
  },
} as ClientConfig['types'];

/** @internal A client of `pg` that is not yet connected. */
export async function newClient(target: Target, connectionTimeoutMillis: number): Promise<Client> {
  const driver = await import('pg').catch((cause: unknown) => {
    throw new CoverError(
      'MISSING_DRIVER',
      'A PostgreSQL store needs the pg package. Install it beside coverlog: npm install pg',
      { cause },
    );
  });
  try {
    return new driver.default.Client({
      connectionString: target.revealUrl(),
      fallback_application_name: 'coverlog',
      keepAlive: true,
      keepAliveInitialDelayMillis: KEEPALIVE_AFTER_MS,
      connectionTimeoutMillis,
    });
  } catch (error) {
    // Older drivers put the whole URL in this error.
    if (codeOf(error) === 'ERR_INVALID_URL' || error instanceof URIError) throw malformedUrl();
    // A certificate that cannot be read, or options that contradict each other.
    const reason = escapeControls(messageOf(error));
    throw new CoverError('INVALID_OPTION', `Cannot use ${target.label}: ${reason}. Check the URL.`);
  }
}
