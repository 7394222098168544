import type { Run } from '../sql-access.js';
import type { StatementName } from '../statements.js';
import type { Connection } from './connection.js';

/** For each write that can lie wholly beyond the head, the value that says where it starts. */
const START_OF: Partial<Record<StatementName, string>> = {
  append: 'seq',
  putSnapshot: 'seq',
  putChunk: 'seq',
  dropRows: 'from',
  dropSnapshots: 'from',
  dropChunks: 'from',
};

/**
 * Hides an open transaction from the readers of an in-memory database, which has one connection.
 * While the transaction has only added things beyond the head, reads filter those out. They cannot
 * simply wait, since it may be fed by a stream that reads the store. After any other change, they do.
 */
export class SharedConnection {
  readonly #connection: Connection;
  #open: { headSeq: number; isBeyondHead: boolean } | undefined;
  #ended: Promise<unknown> | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  readonly read: Run = async (name, values) => {
    while (this.#open?.isBeyondHead === false) await this.#ended;
    if (this.#open === undefined) return this.#connection.run(name, values);
    const { headSeq } = this.#open;
    const { seq = 0 } = values as { seq?: number };
    if (name === 'chunk' && seq > headSeq) return [];
    const records = await this.#connection.run(name, { ...values, seq: Math.min(seq, headSeq) });
    if (name !== 'rows' && name !== 'rowWithKey') return records;
    return records.filter((row) => (row as { seq: number }).seq <= headSeq);
  };

  transact<Result>(body: (run: Run) => Promise<Result>): Promise<Result> {
    const connection = this.#connection;
    const outcome = connection.transact(async (run) => {
      const [head] = (await run('head', {})) as { seq: number }[];
      const open = { headSeq: head.seq, isBeyondHead: true };
      this.#open = open;
      return body((name, values) => {
        const start = (values as Record<string, number>)[START_OF[name] ?? ''];
        if (name === 'setHead' || name === 'putTag' || start <= open.headSeq) {
          open.isBeyondHead = false;
        }
        return run(name, values);
      });
    });
    const end = (): void => void (this.#open = undefined);
    this.#ended = outcome.then(end, end);
    return outcome;
  }
}
