import type {
  HeadRecord,
  LinkRecord,
  LogReader,
  LogWriter,
  RowRecord,
  SnapshotRecord,
  TagRecord,
} from './log.js';
import type { StatementName } from './statements.js';

/** Runs a statement with the named `values`, and gives the rows that it returns. */
export type Run = (name: StatementName, values: object) => Promise<unknown[]>;

/** The log's reads, in the statements that both databases share. */
export class SqlReader implements LogReader {
  protected readonly run: Run;

  constructor(run: Run) {
    this.run = run;
  }

  head(): Promise<HeadRecord | undefined> {
    return this.#first('head', {});
  }

  link(seq: number): Promise<LinkRecord | undefined> {
    return this.#first('link', { seq });
  }

  rows(from: number, to: number): Promise<RowRecord[]> {
    return this.run('rows', { from, to }) as Promise<RowRecord[]>;
  }

  rowWithKey(key: string): Promise<RowRecord | undefined> {
    return this.#first('rowWithKey', { key });
  }

  snapshot(kind: string, seq: number): Promise<SnapshotRecord | undefined> {
    return this.#first('snapshot', { kind, seq });
  }

  async chunk(kind: string, seq: number, chunk: number): Promise<Uint8Array | undefined> {
    return (await this.#first<{ data: Uint8Array }>('chunk', { kind, seq, chunk }))?.data;
  }

  tags(): Promise<TagRecord[]> {
    return this.run('tags', {}) as Promise<TagRecord[]>;
  }

  tag(name: string): Promise<TagRecord | undefined> {
    return this.#first('tag', { name });
  }

  async #first<Record>(name: StatementName, values: object): Promise<Record | undefined> {
    return (await this.run(name, values))[0] as Record | undefined;
  }
}

/** The log's writes, in the statements that both databases share. */
export class SqlWriter extends SqlReader implements LogWriter {
  async append(row: RowRecord): Promise<void> {
    await this.run('append', row);
  }

  async setTime(from: number, time: number): Promise<void> {
    await this.run('setTime', { from, time });
  }

  async dropRows(from: number, to: number): Promise<void> {
    await this.run('dropRows', { from, to });
  }

  async setHead(head: HeadRecord): Promise<void> {
    await this.run('setHead', head);
  }

  async putSnapshot(snapshot: SnapshotRecord, chunks: Iterable<Uint8Array>): Promise<void> {
    const { kind, seq } = snapshot;
    await this.dropSnapshots(kind, seq, seq);
    let chunk = 0;
    for (const data of chunks) await this.run('putChunk', { kind, seq, chunk: chunk++, data });
    await this.run('putSnapshot', snapshot);
  }

  async dropSnapshots(kind: string, from: number, to: number): Promise<void> {
    await this.run('dropSnapshots', { kind, from, to });
    await this.run('dropChunks', { kind, from, to });
  }

  async putTag(tag: TagRecord): Promise<void> {
    await this.run('putTag', tag);
  }
}
