import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import type { Cluster } from '../support/postgres.js';
import { scratch } from '../support/scratch.js';

export const BEGIN = /begin isolation/;
export const APPEND = /coverlog_append/;
export const COMMIT = /^Q.{4}commit/s;

/** What becomes of a message, and of its connection. */
const FAULTS = {
  /** The server never gets it. */
  before(client: Socket) {
    client.destroy();
  },
  /** The client is cut off while the server works on it. */
  during(client: Socket, server: Socket, message: Buffer) {
    server.write(message);
    client.removeAllListeners('close').destroy();
  },
  /** The server acts on it, and its answer is lost. */
  after(client: Socket, server: Socket, message: Buffer) {
    server.once('data', () => client.destroy()).write(message);
  },
  /** The server never gets it, nor learns that the client is gone. */
  halfOpen(client: Socket) {
    client.removeAllListeners('close').destroy();
  },
  /** Nothing more gets through, and neither side is told. */
  silence(client: Socket) {
    client.removeAllListeners('close');
  },
};

export type Fault = keyof typeof FAULTS;

/** Stands between a store and a test's cluster, on a Unix socket, and breaks connections to order. */
export async function startProxy(cluster: Cluster) {
  const path = scratch();
  const sockets = new Set<Socket>();
  let trap: { pattern: RegExp; fault: Fault; spring: () => void } | undefined;

  const proxy = {
    url: `postgres://postgres@${encodeURIComponent(path())}:5432/postgres`,
    /** Where new connections go. With none, they are turned away. */
    upstream: cluster as Cluster | undefined,
    /** All that clients have sent. */
    sent: [] as string[],
    /** Breaks the next message that matches. `meanwhile` runs before the client can reconnect. */
    breakAt(pattern: RegExp, fault: Fault, meanwhile = () => {}) {
      return new Promise<void>((resolve) => {
        trap = { pattern, fault, spring: () => resolve(meanwhile()) };
      });
    },
    dropAll() {
      for (const socket of sockets) socket.destroy();
    },
  };

  const listener = createServer((client) => {
    if (proxy.upstream === undefined) return void client.destroy();
    const server = connect(proxy.upstream.socket);
    let broken = false;
    for (const socket of [client, server]) sockets.add(socket.on('error', () => {}));
    client.on('close', () => server.destroy());
    server.on('close', () => client.end());
    server.on('data', (answer) => broken || client.write(answer));
    client.on('data', (message) => {
      if (broken) return;
      const text = message.toString('latin1');
      proxy.sent.push(text);
      if (!trap?.pattern.test(text)) return void server.write(message);
      const { fault, spring } = trap;
      [trap, broken] = [undefined, true];
      FAULTS[fault](client, server, message);
      spring();
    });
  });
  await once(listener.listen(path('.s.PGSQL.5432')), 'listening');
  onTestFinished(() => {
    proxy.dropAll();
    listener.close();
  });
  return proxy;
}
