import { dirname, resolve } from 'node:path';
import type Database from 'better-sqlite3';
import { loadDriver } from '../../drivers/sqlite.js';
import { messageOf } from '../../model/errors.js';
import { escapeControls, grouped } from '../../model/text.js';
import { NOT_UPDATES, type Content } from '../input/bytes.js';
import { MAX_STREAMED_DATABASE_BYTES } from '../limits.js';
import type { ParseContext } from '../parsers/parser.js';
import { noContexts } from './contexts.js';
import { pathInside } from './paths.js';

/** The schema that coverage.py has written since version 5. */
const SCHEMA_VERSION = 7;
const TABLES = ['coverage_schema', 'file', 'context', 'line_bits', 'arc'];
/** This byte of a SQLite file is 2 if it has a write-ahead log, as a store has. */
const WRITE_VERSION_AT = 18;
const TESTMON = /CREATE TABLE (test_execution|node_fingerprint)\b/;
const TESTMON_ADVICE =
  "it is pytest-testmon's data, which has checksums of code, and not the lines that each test ran. Run `pytest --cov --cov-context=test` without --testmon, and give the .coverage file.";

/** The `.coverage` file of coverage.py, with lines or arcs. It is never written to. */
export async function readCoverageDatabase(
  context: ParseContext,
  { start, chunks, path }: Content,
): Promise<void> {
  const { cursor } = context;
  if (TESTMON.test(start.toString('latin1')) || cursor.name.endsWith('.testmondata'))
    throw cursor.error(TESTMON_ADVICE);
  if (start[WRITE_VERSION_AT] === 2) throw cursor.error(`${NOT_UPDATES}.`);
  const Driver = await loadDriver('A .coverage file');
  const content = path ?? (await gather(context, chunks));
  let database: Database.Database | undefined;
  try {
    database = new Driver(content, { readonly: true });
    // Plain tables only: a view of the same name could run for ever.
    const tables = database
      .prepare(`select name from sqlite_master where type = 'table' and rootpage > 0`)
      .pluck()
      .all();
    if (!TABLES.every((table) => tables.includes(table))) throw cursor.error(`${NOT_UPDATES}.`);
    readTables(context, database, path === undefined ? '.' : dirname(path));
  } catch (error) {
    if (!(error instanceof Driver.SqliteError)) throw error;
    if (error.code === 'SQLITE_NOTADB') throw cursor.error(`${NOT_UPDATES}.`);
    const damage = `the SQLite database cannot be read: ${escapeControls(messageOf(error))}`;
    throw cursor.error(`${damage}.`, 'BAD_FILE', error);
  } finally {
    database?.close();
  }
}

async function gather({ cursor }: ParseContext, chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const all: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    all.push(chunk);
    if ((length += chunk.length) <= MAX_STREAMED_DATABASE_BYTES) continue;
    const reason = `a database that is piped or gzipped is limited to ${grouped(MAX_STREAMED_DATABASE_BYTES)} bytes. Give the plain file.`;
    throw cursor.overLimit(reason);
  }
  return Buffer.concat(all);
}

function readTables(context: ParseContext, database: Database.Database, folder: string): void {
  const { cursor, out, coverage, options, setName } = context;
  const rowsOf = (sql: string, ...values: unknown[]): Iterable<unknown[]> =>
    database
      .prepare<unknown[], unknown[]>(sql)
      .raw()
      .iterate(...values);
  const version = database.prepare('select version from coverage_schema').pluck().get();
  if (version !== SCHEMA_VERSION) {
    throw cursor.error(
      `this version of coverage.py's database is not known. Give the report of \`coverage json --show-contexts\`.`,
    );
  }
  const damaged = (): Error => cursor.error('a row is not as coverage.py writes it.');
  const names = new Map<unknown, string>();
  for (const [id, name] of rowsOf('select id, context from context')) names.set(id, String(name));
  const paths = new Map<unknown, string>();
  for (const [id, stored] of rowsOf('select id, path from file')) {
    if (typeof stored !== 'string') throw damaged();
    // Paths are stored in full. From the project's folder, they are the same in every checkout.
    paths.set(
      id,
      pathInside(resolve(folder), stored) ?? pathInside(process.cwd(), stored) ?? stored,
    );
  }

  const add = (file: unknown, contextId: unknown, place: string | number): void => {
    const [path, name] = [paths.get(file), names.get(contextId)];
    if (path === undefined || name === undefined) throw damaged();
    if (!coverage.filter.wants(path)) return;
    const element = cursor.id(`${path}:${place}`);
    if (options.setPerFile) out.pair(element, setName);
    else coverage.contexts.add(out, element, name);
  };
  for (const [file, contextId, bits] of rowsOf(
    'select file_id, context_id, numbits from line_bits',
  )) {
    if (!Buffer.isBuffer(bits)) throw damaged();
    // Bit n is set if line n ran.
    for (const [at, byte] of bits.entries())
      for (let bit = 0; byte >> bit > 0; bit++)
        if ((byte >> bit) & 1) add(file, contextId, at * 8 + bit);
  }
  // With branch coverage there are only arcs, from line to line. A negative line is outside the function.
  for (const [file, contextId, from, to] of rowsOf(
    'select file_id, context_id, fromno, tono from arc',
  )) {
    if (typeof from !== 'number' || typeof to !== 'number') throw damaged();
    if (from > 0) add(file, contextId, from);
    if (to > 0) add(file, contextId, to);
    if (options.branches) add(file, contextId, `${from}->${to}`);
    coverage.sawBranch = true;
  }
  if (!options.setPerFile && ![...names.values()].some((name) => name !== ''))
    throw cursor.error(noContexts('Run pytest with --cov-context=test'));
}
