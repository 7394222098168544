import type { ServerResponse } from 'node:http';
import * as z from 'zod';
import type { CoverView, Point, Store } from '../index.js';
import { count, maybePoint, writeOptions } from './arguments.js';
import { Refusal } from './problems.js';
import * as results from './results.js';
import type { Views } from './views.js';

/** One call of the library, as a route. */
export interface Route {
  /** A `view` may be of any point, and its answer says which. A `pure` call uses no store. */
  kind: 'view' | 'history' | 'feed' | 'write' | 'pure';
  methods: ('GET' | 'POST')[];
  summary: string;
  /** The names of the call's arguments, in order. The rest of `input` is its options. */
  argumentNames: string[];
  input: z.ZodObject;
  /** What the call gives; or for a feed, one item. `isWrapped` says how it is answered. */
  result: z.ZodType;
  run: Runner;
}

/** A checked request, and what it may use. */
export interface Call {
  name: string;
  args: unknown[];
  options: Record<string, unknown>;
  store: Store;
  views: Views;
  response: ServerResponse;
  /** The seq that the answer is of, if the call's own result does not say. */
  seq?: number;
  /** Runs long work within the server's limits. `timeMs` is the time that the client asked for. */
  search(timeMs: unknown, work: (signal: AbortSignal) => unknown): Promise<unknown>;
}

type Runner = (call: Call) => unknown;

/** Calls a method by its name. The route's schema, and then the library, check the arguments. */
export function invoke(target: object, { name, args, options }: Call, more?: object): unknown {
  const methods = target as Record<string, (...args: unknown[]) => unknown>;
  return methods[name](...args, more ? { ...options, ...more } : options);
}

/** Runs a call on the store or another `target`, as a search that the server can stop. */
export function searching(call: Call, target: object = call.store): unknown {
  return call.search(call.options.timeMs, (signal) => invoke(target, call, { signal }));
}

/** Runs a call on the head, or on the point `at`. */
export function viewing(ask: (view: CoverView, call: Call) => unknown = invoke): Runner {
  const answer = (view: CoverView, call: Call): unknown => {
    call.seq = view.stats().seq;
    return ask(view, call);
  };
  return (call) => {
    const at = call.options.at as Point | undefined;
    if (at === undefined) return answer(call.store, call);
    return call.views.at(at, call.response).then((view) => answer(view, call));
  };
}

interface Details {
  options?: z.ZodRawShape;
  methods?: Route['methods'];
  run?: Runner;
}

type Define = (summary: string, args: z.ZodRawShape, result: z.ZodType, more?: Details) => Route;

/** Gives a function that defines routes of one kind, which share the details in `usual`. */
function definer(kind: Route['kind'], usual: Details): Define {
  return (summary, args, result, own = {}) => ({
    kind,
    methods: own.methods ?? usual.methods ?? ['POST'],
    summary,
    argumentNames: Object.keys(args),
    input: z.compile(z.strictObject({ ...args, ...own.options, ...usual.options })),
    result,
    run: own.run ?? usual.run ?? ((call) => invoke(call.store, call)),
  });
}

const minSeq = count.optional().describe('Wait until the store has reached this seq');
const reading: Details = { methods: ['GET'], options: { minSeq } };
const readingAt = { at: maybePoint, minSeq };

export const view = definer('view', { ...reading, options: readingAt, run: viewing() });
export const history = definer('history', reading);
export const feed = definer('feed', reading);
export const search = definer('history', { options: readingAt, run: searching });
export const upkeep = definer('write', {});
export const pure = definer('pure', {});

export function write(summary: string, args: z.ZodRawShape, own: Details = {}): Route {
  return upkeep(summary, args, results.write, {
    ...own,
    options: { ...own.options, ...writeOptions },
  });
}

export function pathOf(name: string): string {
  return `/v1/${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Whether the answer has the result under the call's name, as `{ "cover": [...] }` does. */
export function isWrapped({ result }: Route): boolean {
  return !(result instanceof z.ZodObject);
}

/** Checks a request's named values, and sorts them as the library takes them. */
export function checkInput(
  { kind, input, argumentNames }: Route,
  given: object,
): Pick<Call, 'args' | 'options'> & { minSeq?: number } {
  const { data, error } = input.safeParse(given);
  if (error !== undefined) {
    const [{ path, message }] = error.issues;
    const reason = message.replace('Invalid input: ', '').slice(0, 200);
    const code = kind === 'write' ? 'INVALID_UPDATE' : 'INVALID_OPTION';
    throw new Refusal(code, `Invalid ${path.join('.') || 'arguments'}: ${reason}.`);
  }
  const options: Call['options'] = {};
  for (const name in data)
    if (name !== 'minSeq' && !argumentNames.includes(name)) options[name] = data[name];
  return { args: argumentNames.map((name) => data[name]), options, minSeq: data.minSeq as number };
}
