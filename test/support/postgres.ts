import { execFile, spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';

// The benchmark uses this file too, so it does not import the test runner.

const PORT = 5432;
const DEBIAN = '/usr/lib/postgresql';
const SHUTDOWN_SIGNALS = { fast: 'SIGINT', immediate: 'SIGQUIT' } as const;

const outputOf = (command: string, ...args: string[]) =>
  spawnSync(command, args, { encoding: 'utf8' }).stdout?.trim() ?? '';

function findBinaries() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).toSorted((a, b) => +b - +a) : [];
  return [
    outputOf('pg_config', '--bindir'),
    ...(process.env.PATH ?? '').split(delimiter),
    ...versions.map((version) => join(DEBIAN, version, 'bin')),
  ].find(
    (folder) => folder && ['initdb', 'postgres'].every((name) => existsSync(join(folder, name))),
  );
}

/** PostgreSQL refuses to run as root. */
function findOwner(): { uid?: number; gid?: number } | undefined {
  if (process.getuid?.() !== 0) return {};
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(outputOf('id', flag, 'postgres')));
  return uid > 0 ? { uid, gid } : undefined;
}

const binaries = findBinaries();
const owner = findOwner();

export const hasPostgres = binaries !== undefined && owner !== undefined;

/** Runs SQL on a connection of its own, and gives the rows of the last statement. */
export async function sqlAt(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  try {
    return [await client.query(text, values)].flat().at(-1)!.rows;
  } finally {
    await client.end();
  }
}

/** A throwaway server. It listens only on a Unix socket in its own temporary folder. */
export class Cluster {
  readonly folder = mkdtempSync(join(tmpdir(), 'coverlog-pg-'));
  readonly socket = join(this.folder, `.s.PGSQL.${PORT}`);
  readonly #data = join(this.folder, 'data');
  #server: ChildProcess | undefined;
  #databases = 0;
  readonly #abandon = () => this.#server?.kill('SIGQUIT');

  private constructor() {
    if (owner?.uid !== undefined) chownSync(this.folder, owner.uid, owner.gid!);
    process.on('exit', this.#abandon);
  }

  /** Roles other than `postgres` must give a password. */
  static async start(settings: Record<string, string> = {}) {
    const cluster = new Cluster();
    const data = cluster.#data;
    await cluster.#run(
      'initdb',
      '-D',
      data,
      ...'-U postgres -A trust -E UTF8 --locale=C -N'.split(' '),
    );
    writeFileSync(
      join(data, 'pg_hba.conf'),
      'local all,replication postgres trust\nlocal all all scram-sha-256\n',
    );
    return cluster.#launch({ fsync: 'off', ...settings });
  }

  /** A hot standby that streams from this server under the name `standby`. */
  async startStandby() {
    const standby = new Cluster();
    const source = `host=${this.folder} port=${PORT} user=postgres application_name=standby`;
    await standby.#run(
      'pg_basebackup',
      '-D',
      standby.#data,
      '-d',
      source,
      '-R',
      '-N',
      '-c',
      'fast',
    );
    return standby.#launch({});
  }

  url(database = 'postgres', user = 'postgres') {
    return `postgres://${user}@${encodeURIComponent(this.folder)}:${PORT}/${database}`;
  }

  sql(text: string, values?: unknown[]) {
    return sqlAt(this.url(), text, values);
  }

  /** The name of a new, empty database. */
  async newDatabase(options = '') {
    const name = `db${++this.#databases}`;
    await this.sql(`create database ${name} ${options}`);
    return name;
  }

  /** Changes a setting of the running server, and waits until it holds. */
  async set(name: string, value: string) {
    await this.sql(`alter system set ${name} = '${value}'`);
    await this.sql('select pg_reload_conf()');
    while ((await this.sql(`show ${name}`))[0][name] !== value) await sleep(10);
    // Sessions learn of synchronous standbys from the checkpointer, so it must have reloaded too.
    await this.sql('checkpoint');
  }

  /** Starts the server again after `halt`. */
  async resume() {
    const server = spawn(join(binaries!, 'postgres'), ['-D', this.#data], {
      ...owner,
      cwd: this.folder,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    this.#server = server;
    let log = '';
    server.stderr.on('data', (text) => (log = (log + text).slice(-2000)));
    while (!(await this.sql('select').catch(() => false))) {
      if (server.exitCode !== null) throw new Error(`PostgreSQL did not start:\n${log}`);
      await sleep(20);
    }
  }

  /** `immediate` is a crash: no checkpoint, and no word to clients or standbys. */
  async halt(mode: keyof typeof SHUTDOWN_SIGNALS) {
    const server = this.#server;
    this.#server = undefined;
    if (server?.kill(SHUTDOWN_SIGNALS[mode])) await once(server, 'exit');
  }

  async remove() {
    await this.halt('immediate');
    process.off('exit', this.#abandon);
    rmSync(this.folder, { recursive: true, force: true });
  }

  async #launch(settings: Record<string, string>) {
    const all = {
      listen_addresses: '',
      port: PORT,
      unix_socket_directories: this.folder,
      ...settings,
    };
    const lines = Object.entries(all).map(([name, value]) => `${name} = '${value}'\n`);
    appendFileSync(join(this.#data, 'postgresql.conf'), lines.join(''));
    await this.resume();
    return this;
  }

  async #run(program: string, ...args: string[]) {
    await promisify(execFile)(join(binaries!, program), args, { ...owner, cwd: this.folder });
  }
}
