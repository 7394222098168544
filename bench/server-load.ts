import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';

const CLIENTS = 64;

/** Runs a server, which prints its URL first, while `use` does. */
export async function withServer<Result>(
  args: string[],
  use: (port: number) => Promise<Result>,
): Promise<Result> {
  const child = spawn(process.execPath, args, {
    env: { ...process.env, COVERLOG_TOKEN: '' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  try {
    for await (const url of createInterface(child.stdout)) return await use(+new URL(url).port);
    throw new Error('The server did not start.');
  } finally {
    child.kill();
    await exited;
  }
}

export function getRequest(path: string): string {
  return `GET ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n`;
}

export function postRequest(path: string, args: object): string {
  const body = JSON.stringify(args);
  const headers = `Content-Type: application/json\r\nContent-Length: ${body.length}`;
  return `POST ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\n${headers}\r\n\r\n${body}`;
}

/**
 * Has each client send one request after another on its own connection, and gives every latency.
 * They use bare sockets, since an HTTP client would be slower than the servers that it measures.
 */
export async function load(port: number, ms: number, nextRequest: () => string) {
  const latencies: number[] = [];
  const startMs = performance.now();
  const client = (done: () => void, fail: (error: Error) => void): void => {
    const socket = connect({ port, host: '127.0.0.1', noDelay: true }).setEncoding('latin1');
    let [reply, sentAt] = ['', 0];
    const send = (): void => {
      [reply, sentAt] = ['', performance.now()];
      if (sentAt - startMs < ms) socket.write(nextRequest());
      else socket.end(done);
    };
    socket.on('connect', send).on('error', fail);
    socket.on('data', (text) => {
      // Every answer here is one flat JSON object.
      if (!(reply += text).trimEnd().endsWith('}')) return;
      if (!reply.startsWith('HTTP/1.1 200')) return void socket.destroy(new Error(reply));
      latencies.push(performance.now() - sentAt);
      send();
    });
  };
  await Promise.all(Array.from({ length: CLIENTS }, () => new Promise<void>(client)));
  return { latencies, perSecond: (latencies.length * 1000) / (performance.now() - startMs) };
}
