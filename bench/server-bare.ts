// What the server is compared with: node:http and better-sqlite3, and nothing else.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import Database from 'better-sqlite3';

const database = new Database(process.argv[2]);
database.pragma('journal_mode = wal');
database.pragma('synchronous = full');
database.exec('create table if not exists events (seq integer primary key, element, sets)');
const append = database.prepare('insert into events (element, sets) values (?, ?)');
const cover = new Set(Array.from({ length: 10_000 }, (_, n) => `s${3 * n}`));

const server = createServer((request, response) => {
  const answer = (value: object): void => {
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify(value));
  };
  if (request.method === 'GET') {
    const query = new URLSearchParams(request.url.slice(request.url.indexOf('?')));
    return answer({ seq: 0, inCover: cover.has(query.get('set')) });
  }
  let body = '';
  request.on('data', (chunk) => (body += chunk));
  request.on('end', () => {
    const { element, sets } = JSON.parse(body);
    answer({ seq: append.run(element, JSON.stringify(sets)).lastInsertRowid });
  });
});
server.listen(0, '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
