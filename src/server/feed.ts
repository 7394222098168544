import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Point, Store } from '../index.js';
import { problemOf } from './problems.js';

const BEATS_PER_STALL = 4;

/** The commits or events that a client asked for. */
export interface Feed {
  name: 'commits' | 'changes';
  options: { from?: Point; to?: Point; last?: number };
}

/** Sends a feed as one JSON object, or as server-sent events that follow the head. */
export async function sendFeed(
  store: Store,
  { name, options }: Feed,
  response: ServerResponse,
  signal: AbortSignal,
  stallMs: number,
): Promise<void> {
  const { accept = '', 'last-event-id': lastSeen } = response.req.headers;
  const isEvents = accept.includes('text/event-stream');
  if (isEvents && lastSeen) options = resumed(options, Number(lastSeen));
  // This first item is read ahead, so that a bad point is refused with a status of its own.
  const head = await store.seqAt();
  let first: { from?: number; seq: number } | undefined;
  for await (first of store[name]({ ...options, signal })) break;

  response.writeHead(200, {
    'content-type': isEvents ? 'text/event-stream' : 'application/json',
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  });
  if (isEvents && options.last !== undefined) {
    // `last` would mean other commits to a client that comes back, so give it an id at once.
    const from = first?.from ?? head;
    options = resumed(options, from);
    response.write(`id: ${from}\n\n`);
  }
  response.flushHeaders();
  const follow = isEvents && options.to === undefined;
  const items = store[name]({ ...options, follow, signal });
  const heartbeat = startHeartbeat(response, isEvents, stallMs);
  // The log is read only as fast as the client reads. A failure cuts the connection, which tells it.
  await pipeline(isEvents ? asEvents(items) : asJson(name, items, signal), response).catch(
    () => {},
  );
  clearInterval(heartbeat);
}

/** Cuts off a client that has stopped reading. Others get a comment, as proxies drop silent feeds. */
function startHeartbeat(
  response: ServerResponse,
  isEvents: boolean,
  stallMs: number,
): NodeJS.Timeout {
  let stalledBeats = 0;
  response.on('drain', () => (stalledBeats = 0));
  return setInterval(() => {
    if (response.writableNeedDrain || response.writableEnded) {
      if (++stalledBeats > BEATS_PER_STALL) response.destroy();
    } else if (isEvents) response.write(':\n\n');
  }, stallMs / BEATS_PER_STALL);
}

function resumed({ last: _last, ...options }: Feed['options'], from: number): Feed['options'] {
  return { ...options, from };
}

async function* asEvents(items: AsyncIterable<{ seq: number }>): AsyncGenerator<string> {
  try {
    for await (const item of items) yield `id: ${item.seq}\ndata: ${JSON.stringify(item)}\n\n`;
  } catch (error) {
    yield `event: problem\ndata: ${JSON.stringify(problemOf(error))}\n\n`;
  }
}

async function* asJson(
  name: string,
  items: AsyncIterable<object>,
  signal: AbortSignal,
): AsyncGenerator<string> {
  let count = 0;
  yield `{"${name}":[`;
  for await (const item of items) yield `${count++ > 0 ? ',' : ''}${JSON.stringify(item)}`;
  // A list that was cut short must not look whole.
  signal.throwIfAborted();
  yield ']}\n';
}
