export class Interrupted extends Error {
  constructor() {
    super('Interrupted. What was not yet committed has been undone.');
  }
}

/** Runs `work` with a signal that Ctrl-C or SIGTERM aborts. A second one ends the process at once. */
export async function interruptibly<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const release = (): void => void process.off('SIGINT', abort).off('SIGTERM', abort);
  function abort(): void {
    release();
    controller.abort(new Interrupted());
  }
  process.on('SIGINT', abort).on('SIGTERM', abort);
  return work(controller.signal).finally(release);
}

/** Fails as soon as `signal` aborts, even while `source` is waiting for input. */
export async function* untilAborted<Item>(
  source: AsyncIterable<Item>,
  signal: AbortSignal,
): AsyncGenerator<Item> {
  const iterator = source[Symbol.asyncIterator]();
  let fail: (reason: unknown) => void = () => {};
  signal.addEventListener('abort', () => fail(signal.reason), { once: true });
  for (;;) {
    signal.throwIfAborted();
    const next = await new Promise<IteratorResult<Item>>((resolve, reject) => {
      fail = reject;
      iterator.next().then(resolve, reject);
    });
    if (next.done) return;
    yield next.value;
  }
}
