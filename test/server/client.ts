import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, type IncomingMessage, request } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { CLI } from '../support/cli.js';
import { seeded } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { range } from '../support/workloads.js';

const WITH_LIMITS = fileURLToPath(new URL('with-limits.mjs', import.meta.url));

export const JSON_BODY = { 'content-type': 'application/json' };
export const EVENTS = { accept: 'text/event-stream' };
export const until = (isSo: () => unknown) => vi.waitUntil(isSo, { timeout: 60_000, interval: 20 });

/** Starts a server on 127.0.0.1, which is killed when the test ends. */
export async function serve({
  db = scratch()('s.db'),
  flags = ['--no-auto-optimize'],
  token = '',
  limits = undefined as object | undefined,
} = {}) {
  const args = limits
    ? [WITH_LIMITS, db, JSON.stringify(limits)]
    : [CLI, 'serve', db, '--port', '0', ...flags];
  const child = spawn(process.execPath, args, { env: { ...process.env, COVERLOG_TOKEN: token } });
  const done = Promise.all([once(child, 'exit'), text(child.stderr)]).then(([[code], stderr]) => ({
    code,
    stderr,
  }));
  const agent = new Agent({ keepAlive: true });
  onTestFinished(async () => {
    agent.destroy();
    child.kill('SIGKILL');
    await done;
  });
  const [url]: string[] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    done.then(({ stderr }) => Promise.reject(new Error(`The server did not start: ${stderr}`))),
  ]);

  /** Begins a request, whose body the caller writes. */
  const begin = (method: string, path: string, headers = {}) => {
    const sent = request(url + path, { method, headers, agent }).on('error', () => {});
    const response = once(sent, 'response').then(([it]) => it as IncomingMessage);
    response.catch(() => {});
    return { sent, response, answer: () => response.then(read) };
  };
  const send = (method: string, path: string, headers = {}, body?: string | Buffer) => {
    const { sent, answer } = begin(method, path, headers);
    sent.end(body);
    return answer();
  };
  const get = (path: string, headers = {}) => send('GET', path, headers);
  const post = (call: string, args: object = {}, headers = {}) =>
    send('POST', `/v1/${call}`, { ...JSON_BODY, ...headers }, JSON.stringify(args));
  const metric = async (name: string) => {
    const lines = (await get('/metrics')).body.split('\n');
    return Number(lines.find((line) => line.startsWith(`coverlog_${name} `))?.split(' ')[1]);
  };
  const follow = async (path: string, headers = {}) => {
    const { sent, response } = begin('GET', path, { ...EVENTS, ...headers });
    sent.end();
    return { response: await response, leave: () => sent.destroy() };
  };
  return { db, url, child, done, begin, send, get, post, metric, follow };
}

async function read(response: IncomingMessage) {
  const { statusCode: status, headers } = response;
  const body = await text(response);
  const isJson = body !== '' && headers['content-type']?.endsWith('json');
  return { status, headers, body: isJson ? JSON.parse(body) : body };
}

/** The server-sent events of a response, each as its fields. */
export async function* eventsOf(response: IncomingMessage) {
  let rest = '';
  for await (const chunk of response.setEncoding('utf8')) {
    const blocks = (rest + chunk).split('\n\n');
    rest = blocks.pop()!;
    for (const block of blocks) {
      const fields = [...block.matchAll(/^(\w+): ([^\n]*)/gm)].map((match) => match.slice(1));
      if (fields.length > 0) yield Object.fromEntries(fields) as Record<string, string>;
    }
  }
}

/** An instance that no search here can prove, so that one runs until it is stopped. */
export function hardElements(count = 3000) {
  const random = seeded('hard');
  const someSet = () => `s${random.between(1, count / 3)}`;
  return Object.fromEntries(range(count).map((n) => [`e${n}`, range(6).map(someSet)]));
}
