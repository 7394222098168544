// What to tell a user about each failure. The server's own errors are known by their SQLSTATE,
// since its words may be in any language. The driver and PgBouncer have only their English words.

/** PgBouncer gives this SQLSTATE to all its errors, whether or not they will pass. */
const POOLER = '08P01';

const LOGIN = 'Check the user and the password, in the URL or in PGPASSWORD.';
const DATABASE = 'Check the name of the database, or create it.';
const SESSION_MODE =
  'This happens behind a pooler in transaction or statement mode. Connect directly, or use a ' +
  'pool with pool_mode = session.';
const CONNECTIONS = 'An open store needs two connections. Close some, or raise';

/** What PgBouncer will say again however often it is asked. */
const POOLER_REFUSALS: [words: RegExp, remedy: string][] = [
  [
    /authentication failed|auth failed|no such user|login rejected/i,
    `${LOGIN} The pooler has its own list of users.`,
  ],
  [
    /no such database|database .*does not exist/i,
    "Check the name of the database, and the pooler's list of databases.",
  ],
  [/statement pooling/i, SESSION_MODE],
  [
    /unsupported startup parameter/i,
    'The pooler does not pass it on. Set it with ALTER ROLE, and not in the URL.',
  ],
  [/SSL required/i, 'Add sslmode=verify-full to the URL.'],
];

const BY_CODE: [code: RegExp, remedy: string][] = [
  [/^28P01$/, LOGIN],
  [
    /^28000$/,
    'Check the user, and that pg_hba.conf lets it in. If that demands TLS, add sslmode=verify-full to the URL.',
  ],
  [/^3D000$/, DATABASE],
  [/^42501$/, 'Grant the privileges that docs/scaling.md lists.'],
  // A prepared statement is missing, or is there already.
  [/^(26000|42P05)$/, SESSION_MODE],
  [
    /^53300$/,
    `${CONNECTIONS} the CONNECTION LIMIT of the role or the database, or the server's max_connections.`,
  ],
  [/^53...$/, "Check the server's disk and memory, then try again."],
  [
    /^57014$/,
    'Unless someone cancelled it, raise statement_timeout where it is set: in the URL, on the role or the database, or on the server.',
  ],
  [
    /^25P0[34]$/,
    "Raise the role's idle_in_transaction_session_timeout or transaction_timeout above what the write takes.",
  ],
  [/^40001$/, 'On a standby, turn on hot_standby_feedback or raise max_standby_streaming_delay.'],
  [
    /SELF_SIGNED_CERT|^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)/,
    "Add sslrootcert=FILE to the URL, with the server's certificate or that of the authority which signed it.",
  ],
  [/^ERR_TLS_CERT_ALTNAME_INVALID$/, "Use a host name that is in the server's certificate."],
  [
    /^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/,
    "Renew the server's certificate, or check this machine's clock.",
  ],
];

const BY_WORDS: [words: RegExp, remedy: string][] = [
  [/password must be a( non-empty)? string/, LOGIN],
  [/does not support SSL/, 'Turn on TLS at the server, or take sslmode out of the URL.'],
  [/^Query read timeout/, 'Raise query_timeout in the URL, or leave it out.'],
  [
    /no more connections allowed|query_wait_timeout/,
    `${CONNECTIONS} the pooler's max_client_conn and pool_size.`,
  ],
  [
    /said nothing for/,
    'Check the server and the network. Behind a pooler, check that its pool is not full.',
  ],
];

export function isPoolerRefusal(code: string, reason: string): boolean {
  return code === POOLER && find(POOLER_REFUSALS, reason) !== undefined;
}

export function remedyFor(code: string, reason: string): string | undefined {
  if (isPoolerRefusal(code, reason)) return find(POOLER_REFUSALS, reason);
  return find(BY_CODE, code) ?? find(BY_WORDS, reason);
}

function find(remedies: [RegExp, string][], text: string): string | undefined {
  return remedies.find(([pattern]) => pattern.test(text))?.[1];
}
