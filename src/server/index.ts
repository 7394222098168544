// What the `serve` command uses. It is not a package export.
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { getRequestListener } from '@hono/node-server';
import { CoverError, openStore, type Store, type StoreOptions } from '../index.js';
import { isLoopback } from './guard.js';
import { LIMITS, type Limits } from './limits.js';
import { Metrics } from './metrics.js';
import { Service, type ServiceOptions } from './service.js';

/** Longer than the 60 s for which proxies commonly keep a connection, so that they close it first. */
const KEEP_ALIVE_MS = 65_000;
const IDLE_CHECK_MS = 20;

export interface ServerOptions extends Pick<ServiceOptions, 'token' | 'makeReport' | 'onFault'> {
  host: string;
  port: number;
  store: StoreOptions;
  limits?: Partial<Limits>;
}

export interface RunningServer {
  url: string;
  /** Finishes the writes under way, and closes the store. */
  stop: () => Promise<void>;
}

/** Opens a store, and serves it over HTTP. */
export async function startServer(
  location: string,
  options: ServerOptions,
): Promise<RunningServer> {
  const { host, port, token } = options;
  if (token === undefined && !isLoopback(host)) {
    const message = 'To listen beyond the loopback address, set COVERLOG_TOKEN to a long secret.';
    throw new CoverError('INVALID_OPTION', message);
  }
  const [limits, metrics] = [{ ...LIMITS, ...options.limits }, new Metrics()];
  const autoOptimize = options.store.autoOptimize && { onSearch: metrics.noteSearch.bind(metrics) };
  const store = await openStore(location, { ...options.store, autoOptimize });
  const service = new Service(store, { ...options, limits, metrics });
  const listener = getRequestListener(service.app.fetch);
  const server = createServer(
    {
      keepAliveTimeout: KEEP_ALIVE_MS,
      headersTimeout: limits.stallMs,
      connectionsCheckingInterval: Math.ceil(limits.stallMs / 10),
    },
    (request, response) => void listener(request, response),
  );
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    await store.close();
    throw error;
  }
  const { address, family, port: boundPort } = server.address() as AddressInfo;
  return {
    url: `http://${family === 'IPv6' ? `[${address}]` : address}:${boundPort}`,
    stop: () => {
      service.stop();
      return shutDown(server, store, limits.graceMs);
    },
  };
}

async function shutDown(server: Server, store: Store, graceMs: number): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  const closeIdle = setInterval(() => server.closeIdleConnections(), IDLE_CHECK_MS);
  try {
    await Promise.race([closed, sleep(graceMs, undefined, { ref: false })]);
    // This waits for each write that the store has, however long it takes.
    await store.close();
    await Promise.race([closed, sleep(2 * IDLE_CHECK_MS)]);
  } finally {
    clearInterval(closeIdle);
    server.closeAllConnections();
  }
}
