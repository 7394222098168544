// Adds an element, runs a statement on the file, and dies with both still in the write-ahead log.
import Database from 'better-sqlite3';
import { openStore } from '../../../dist/src/index.js';

const [path, statement] = process.argv.slice(2);
await (await openStore(path)).insert('last', ['x']);
new Database(path).exec(statement);
process.kill(process.pid, 'SIGKILL');
