import type { ServerResponse } from 'node:http';
import type { HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { type Context, Hono } from 'hono';
import type { OptimizeResult, Store, WriteResult } from '../index.js';
import { Bodies } from './body.js';
import { type Feed, sendFeed } from './feed.js';
import { Guard } from './guard.js';
import type { Limits } from './limits.js';
import type { Metrics } from './metrics.js';
import { openApiText } from './openapi.js';
import { problemOf, Refusal, stoppingRefusal } from './problems.js';
import { addHeaders, readQuery } from './request.js';
import { type Call, checkInput, isWrapped, pathOf, type Route } from './route.js';
import { ROUTES } from './routes.js';
import { Slots } from './slots.js';
import { Views } from './views.js';

export interface ServiceOptions {
  token: string | undefined;
  limits: Limits;
  metrics: Metrics;
  /** Makes the report's page, without holding up this thread. */
  makeReport(store: Store, signal: AbortSignal): Promise<string>;
  /** Hears of each failure that is not the client's fault. */
  onFault(error: unknown): void;
}

const JSON_TYPE = { 'content-type': 'application/json' };

type Exchange = Context<{ Bindings: HttpBindings }>;
type Handler = (exchange: Exchange) => Response | Promise<Response>;

/** Answers the requests for one open store. */
export class Service {
  readonly app = new Hono<{ Bindings: HttpBindings }>();
  readonly #store: Store;
  readonly #options: ServiceOptions;
  readonly #guard: Guard;
  readonly #bodies: Bodies;
  readonly #views: Views;
  readonly #searches: Slots;
  readonly #feeds: Slots;
  readonly #stopping = new AbortController();
  /** The report that is being made. All who ask meanwhile share it. */
  #report: Promise<string> | undefined;

  constructor(store: Store, options: ServiceOptions) {
    const { searchesAtOnce, searchMs, feedsAtOnce, pastReadsAtOnce } = options.limits;
    this.#store = store;
    this.#options = options;
    this.#guard = new Guard(options.token);
    this.#bodies = new Bodies(options.limits);
    this.#views = new Views(store, pastReadsAtOnce);
    this.#searches = new Slots('searches', searchesAtOnce, searchMs);
    this.#feeds = new Slots('feeds', feedsAtOnce);

    for (const [name, route] of Object.entries(ROUTES))
      this.#add(pathOf(name), route.methods, ({ env }) =>
        env.incoming.method === 'POST'
          ? this.#bodies.use(env.incoming, (body) => this.#call(name, route, env, body))
          : this.#call(name, route, env),
      );
    this.#add('/', ['GET'], () => this.#page());
    this.#add('/openapi.json', ['GET'], () => new Response(openApiText(), { headers: JSON_TYPE }));
    this.#add('/metrics', ['GET'], () => this.#metrics());
    this.#add('/healthz', ['GET'], () => this.#health());
    this.app.notFound(
      this.#guarded('other', () => {
        throw new Refusal('UNKNOWN_ROUTE', 'There is no such route. /openapi.json lists them.');
      }),
    );
  }

  /** Refuses new requests, and ends the searches, the feeds and any report. Writes go on. */
  stop(): void {
    this.#stopping.abort(stoppingRefusal());
    this.#searches.close();
    this.#feeds.close();
  }

  #add(path: string, methods: string[], handler: Handler): void {
    const allowed = methods.includes('GET') ? [...methods, 'HEAD'] : methods;
    const headers = { allow: allowed.join(', ') };
    const checked: Handler = (exchange) => {
      if (allowed.includes(exchange.req.method)) return handler(exchange);
      throw new Refusal('WRONG_METHOD', `${path} takes ${methods.join(' or ')}.`, headers);
    };
    this.app.all(path, this.#guarded(path, checked));
  }

  /** What is done for every request. It wraps the handler, since middleware would add to each look-up. */
  #guarded(path: string, handler: Handler): Handler {
    return async (exchange) => {
      const startMs = performance.now();
      const { headers } = exchange.env.incoming;
      try {
        this.#guard.checkOrigin(headers, path);
        // A load balancer has no token, and this answer tells it nothing of the store.
        if (path !== '/healthz') this.#guard.checkToken(headers);
        this.#stopping.signal.throwIfAborted();
        return await handler(exchange);
      } catch (error) {
        const wasStopped = error instanceof Error && error.name === 'AbortError';
        return this.#failure(wasStopped ? stoppingRefusal() : error);
      } finally {
        this.#options.metrics.noteRequest(path, (performance.now() - startMs) / 1000);
      }
    };
  }

  async #call(name: string, route: Route, env: HttpBindings, body?: object): Promise<Response> {
    const [{ incoming, outgoing }, { limits }] = [env, this.#options];
    let given = readQuery(route, incoming.url);
    if (body) given = { ...given, ...body };
    addHeaders(route, incoming.headers, given);
    const { args, options, minSeq } = checkInput(route, given);
    if (route.kind !== 'write' && route.kind !== 'pure') await this.#views.catchUp();
    if (minSeq !== undefined) await this.#views.reach(minSeq, limits.minSeqMs);
    if (route.kind === 'feed') return this.#feed({ name, options } as Feed, outgoing);

    const search: Call['search'] = (timeMs, work) => {
      if (Number(timeMs) > limits.searchMs)
        throw new Refusal('LIMIT_EXCEEDED', `timeMs may be at most ${limits.searchMs}.`);
      return this.#searches.run(outgoing, async (signal) => work(signal));
    };
    const call: Call = {
      name,
      args,
      options,
      store: this.#store,
      views: this.#views,
      response: outgoing,
      search,
    };
    const seqBefore = route.kind === 'write' ? this.#store.stats().seq : Infinity;
    const result = await route.run(call);
    const answer: Record<string, unknown> = { seq: call.seq };
    if (isWrapped(route)) answer[name] = result;
    else Object.assign(answer, result);

    const { seq, added, bound } = answer as Partial<OptimizeResult>;
    if (seq === undefined || route.kind === 'pure') return json(answer);
    // The bound of a choice is for its own goal, not for a whole cover.
    if (bound !== undefined && name !== 'choose') this.#options.metrics.noteBound(seq, bound);
    // A retry gives an earlier write's change, and a dry run one that was not made.
    if (added && seq > seqBefore && !options.dryRun)
      this.#options.metrics.noteMoves('write', result as WriteResult);
    return json(answer, { 'content-type': 'application/json', etag: `"${seq}"` });
  }

  async #feed(feed: Feed, response: ServerResponse): Promise<Response> {
    if (response.req.method === 'HEAD') return new Response();
    const { feedStallMs } = this.#options.limits;
    await this.#feeds.run(response, (signal) =>
      sendFeed(this.#store, feed, response, signal, feedStallMs),
    );
    return RESPONSE_ALREADY_SENT;
  }

  async #page(): Promise<Response> {
    this.#report ??= this.#options
      .makeReport(this.#store, this.#stopping.signal)
      .finally(() => (this.#report = undefined));
    const headers = {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': "frame-ancestors 'none'",
      'cross-origin-opener-policy': 'same-origin',
    };
    return new Response(await this.#report, { headers });
  }

  async #metrics(): Promise<Response> {
    await this.#views.catchUp();
    const running = { searches: this.#searches.inUse, feeds: this.#feeds.inUse };
    const headers = { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' };
    return new Response(this.#options.metrics.render(this.#store, running), { headers });
  }

  async #health(): Promise<Response> {
    await this.#views.catchUp().catch((error: unknown) => {
      this.#options.onFault(error);
      throw new Refusal('STORAGE', 'The store cannot be read.');
    });
    return json({ ok: true });
  }

  #failure(error: unknown): Response {
    const problem = problemOf(error);
    this.#options.metrics.noteFailure(problem.code);
    if (problem.status >= 500 && !(error instanceof Refusal)) this.#options.onFault(error);
    const headers = error instanceof Refusal ? error.headers : {};
    return json(
      problem,
      { ...headers, 'content-type': 'application/problem+json' },
      problem.status,
    );
  }
}

function json(value: object, headers: Record<string, string> = JSON_TYPE, status = 200): Response {
  return new Response(`${JSON.stringify(value)}\n`, { status, headers });
}
