import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../src/index.js';
import { openLog } from '../log/conformance.js';
import { installWith } from '../support/installation.js';
import { type Cluster, sqlAt } from '../support/postgres.js';
import { scratch } from '../support/scratch.js';
import { newName, open } from './fixture.js';

/** A stand-in for a server, on a Unix socket, which `answer`s the first message of each login. */
async function standIn(answer: (socket: Socket) => void) {
  const path = scratch();
  const server = { url: `postgres://me@${encodeURIComponent(path())}:5432/db`, logins: 0 };
  const listener = createServer((socket) => {
    server.logins++;
    socket.on('error', () => {}).once('data', () => answer(socket));
  });
  await once(listener.listen(path('.s.PGSQL.5432')), 'listening');
  onTestFinished(() => void listener.close());
  return server;
}

function errorMessage(code: string, text: string) {
  const message = Buffer.from(`E....SFATAL\0C${code}\0M${text}\0\0`);
  message.writeUInt32BE(message.length - 1, 1);
  return message;
}

const failsWith = (words: RegExp, code = 'STORAGE') => ({
  code,
  message: expect.stringMatching(words),
});

export function remedyTests(cluster: () => Cluster) {
  // The errors are those that came through PgBouncer 1.18.
  test.each([
    ['08P01', 'SASL authentication failed', /Check the user and the password/],
    ['08P01', 'no such database: db', /the pooler's list of databases/],
    ['08P01', 'unsupported startup parameter: statement_timeout', /ALTER ROLE/],
    ['08P01', 'transaction blocks not allowed in statement pooling mode', /pool_mode = session/],
    ['42P05', 'prepared statement "coverlog_settings" already exists', /pool_mode = session/],
  ])('%s "%s" is not tried again', async (code, text, remedy) => {
    const server = await standIn((socket) => socket.end(errorMessage(code, text)));
    await expect(openStore(server.url)).rejects.toMatchObject(failsWith(remedy));
    expect(server.logins).toBe(1);
  });

  test('a pooler that has lost its server is tried again', async () => {
    const server = await standIn((socket) =>
      socket.end(errorMessage('08P01', 'server conn crashed?')),
    );
    await expect(openStore(server.url, { busyTimeoutMs: 0 })).rejects.toMatchObject(
      failsWith(/Cannot reach/),
    );
    expect(server.logins).toBeGreaterThan(1);
  });

  test('a self-signed certificate asks for sslrootcert', async ({ skip }) => {
    const path = scratch();
    const request =
      'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=test -keyout key -out cert';
    if (spawnSync('openssl', request.split(' '), { cwd: path() }).status !== 0) skip();
    const [key, cert] = ['key', 'cert'].map((name) => readFileSync(path(name)));
    const server = await standIn((socket) => {
      socket.write('S');
      new TLSSocket(socket, { isServer: true, key, cert }).on('error', () => {});
    });
    await expect(openStore(`${server.url}?sslmode=verify-full`)).rejects.toMatchObject(
      failsWith(/sslrootcert=FILE/),
    );
  });

  test("a role's connection limit is not taken for a lost server", async () => {
    await cluster().sql(`create role limited login password 'pw' connection limit 1`);
    const url = cluster().url(await cluster().newDatabase('owner limited'), 'limited:pw');
    await expect(openStore(url, { busyTimeoutMs: 0 })).rejects.toMatchObject(
      failsWith(/^Cannot use .* two connections.*CONNECTION LIMIT/),
    );
  });

  test('statement_timeout limits our statements, and not the wait for another writer', async () => {
    const [url, name] = [cluster().url(await cluster().newDatabase()), newName()];
    await open(url, { name });
    const holder = await openLog({ location: url, name });
    const store = await open(`${url}?statement_timeout=400`, { name, busyTimeoutMs: 600 });
    await holder.transact(() =>
      expect(store.insert('a', ['x'])).rejects.toMatchObject({ code: 'BUSY' }),
    );
    await sqlAt(url, `alter table coverlog.commits add slow text default pg_sleep(0.8)::text`);
    await expect(store.insert('a', ['x'])).rejects.toMatchObject(
      failsWith(/raise statement_timeout .* on the role/),
    );
  });

  test('the oldest pg that we allow writes, snapshots and verifies', async () => {
    const read = (file: string) => JSON.parse(readFileSync(file, 'utf8'));
    expect(read('package.json').peerDependencies.pg).toBe(
      `^${read('node_modules/pg-oldest/package.json').version}`,
    );
    const output = await installWith({ pg: 'node_modules/pg-oldest' })(`
      const open = () => openStore('${cluster().url()}', { name: '${newName()}' });
      const stores = [await open(), await open()];
      for (const n of [0, 1, 2]) await stores[n % 2].insert(n, ['x']);
      await stores[1].snapshot();
      console.log((await (await open()).verify()).seq);`);
    expect(output).toBe('3\n');
  });
}
