import type { Log } from '../../src/log/log.js';
import { TransientError } from '../../src/log/transient.js';
import { CoverError } from '../../src/model/errors.js';

const READS = ['head', 'link', 'rows', 'rowWithKey', 'snapshot', 'chunk', 'tags', 'tag'];
const WRITES = [
  'append',
  'setTime',
  'dropRows',
  'setHead',
  'putSnapshot',
  'dropSnapshots',
  'putTag',
];
const INJECTED = 'An injected fault.';

export const isInjected = (error) => error?.message === INJECTED;

/**
 * Stands between stores and their log, to watch each operation and to fail a chosen one. Beside
 * the log's methods, a transaction has the operations `begin`, `commit` (just before it commits)
 * and `acknowledge` (just after).
 */
export class Faults {
  /** The head of the last commit through any wrapped log. */
  committedSeq = 0;
  commits = 0;
  rowsRead = 0;
  /** The operation that the last armed fault hit, if it has. */
  hit: string | undefined;
  onOperation: (operation: string) => unknown = () => {};
  #armed: { target: number | string; kind: string } | undefined;

  /** Fails one operation: the next of that name, or the one after that many others. */
  arm(target: number | string, kind: 'storage' | 'transient' | 'unknown' = 'storage') {
    this.#armed = { target, kind };
    this.hit = undefined;
  }

  disarm() {
    this.#armed = undefined;
  }

  wrapLog = (log: Log): Log => ({
    ...this.#watched(log, [...READS, 'checkIntegrity', 'reclaim']),
    label: log.label,
    file: log.file,
    loginFor: (url) => log.loginFor?.(url),
    settings: log.settings,
    awaitChange: (seq, signal) => log.awaitChange(seq, signal),
    close: () => log.close(),
    transact: async (body) => {
      let headSeq = 0;
      await this.#pass('begin');
      const result = await log.transact(async (writer) => {
        const watched = this.#watched(writer, [...READS, ...WRITES]);
        const outcome = await body({
          ...watched,
          setHead: (head) => ((headSeq = head.seq), watched.setHead(head)),
        });
        await this.#pass('commit');
        return outcome;
      });
      if (headSeq > 0) this.commits++;
      this.committedSeq = Math.max(this.committedSeq, headSeq);
      await this.#pass('acknowledge');
      return result;
    },
  });

  #watched(target, operations: string[]): any {
    const watch =
      (operation) =>
      async (...parameters) => {
        await this.#pass(operation);
        const result = await target[operation](...parameters);
        if (operation === 'rows') this.rowsRead += result.length;
        return result;
      };
    return Object.fromEntries(operations.map((operation) => [operation, watch(operation)]));
  }

  async #pass(operation: string) {
    await this.onOperation(operation);
    const armed = this.#armed;
    if (armed === undefined) return;
    if (typeof armed.target === 'string' ? armed.target !== operation : armed.target-- > 0) return;
    this.#armed = undefined;
    this.hit = operation;
    if (operation === 'acknowledge' || (operation === 'commit' && armed.kind === 'unknown')) {
      throw new CoverError('COMMIT_UNKNOWN', INJECTED);
    }
    if (armed.kind === 'transient') throw new TransientError(INJECTED, undefined);
    throw new CoverError('STORAGE', INJECTED);
  }
}
