import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { afterAll, describe, expect, it } from 'vitest';
import { CoverError, readInstance, readUpdates } from '../../src/formats/index.js';
import { range } from '../support/workloads.js';
import { formatOf, inPieces, read, refusal, warningsOf } from './helpers.js';

const folder = mkdtempSync(join(tmpdir(), 'coverlog-formats-'));
afterAll(() => rmSync(folder, { recursive: true }));

const insertLine = (element) => `${JSON.stringify({ op: 'insert', element, sets: ['s'] })}\n`;
const coverage = (...lines) =>
  `TN:\nSF:a.ts\n${lines.map((line) => `DA:${line},1\n`).join('')}end_of_record\n`;

async function* endless(start: string, repeated: string, state = { closed: false }) {
  try {
    yield Buffer.from(start);
    for (const chunk = Buffer.from(repeated); ;) yield chunk;
  } finally {
    state.closed = true;
  }
}

describe('sources', () => {
  it('reads a gzipped path, with progress in stored bytes', async () => {
    const [path, bytes] = [join(folder, 'a.gz'), gzipSync(insertLine('a'))];
    writeFileSync(path, bytes);
    const progress: unknown[] = [];
    const { elements } = await readInstance(path, { onProgress: (now) => progress.push(now) });
    expect([...elements.keys()]).toEqual(['a']);
    expect(progress.at(-1)).toEqual({ bytesRead: bytes.length, totalBytes: bytes.length });
  });

  it('refuses a missing file or an empty folder before it yields anything', async () => {
    for (const [path, reason] of [
      [join(folder, 'none'), 'no such file'],
      [mkdtempSync(join(folder, 'empty')), 'the folder holds no file'],
    ]) {
      const batches = readUpdates([Buffer.from(insertLine('a')), path])[Symbol.asyncIterator]();
      await expect(batches.next()).rejects.toMatchObject({
        code: 'BAD_FILE',
        message: expect.stringContaining(reason),
      });
    }
  });

  it('explains bad gzip, a workbook and a failing stream', async () => {
    const zipped = gzipSync(insertLine('a'));
    expect(await refusal(zipped.subarray(0, -6))).toMatch(/^BAD_FILE .*gzip data ends early/);
    expect(await refusal(zipped.fill(7, 12, 30))).toMatch(/^BAD_FILE .*gzip data/);
    expect(await refusal('PK\x03\x04....')).toMatch(/save the sheet as CSV/);
    async function* failing() {
      yield Buffer.from(insertLine('a'));
      throw new Error('cable cut');
    }
    expect(await refusal(failing())).toBe('BAD_FILE input: it cannot be read: cable cut.');
  });

  it.each([
    ['', insertLine('a')],
    ['[', `${insertLine('a')},`],
    ['# 999999999 1 1 1\n', '0 a s\n'],
    ['# 9 9\n', '1 1 2\n'],
    ['op,element,set\n', 'insert,a,s\n'],
    ['element,sets\n', '"a",s\n'],
    ['p hs 1 999999999\n', '1\n'],
  ])('streams %j %j, and closes the source when left early', async (start, line) => {
    const state = { closed: false };
    for await (const batch of readUpdates(endless(start, line.repeat(500), state))) {
      expect(batch.length).toBeGreaterThan(0);
      break;
    }
    await expect.poll(() => state.closed, { interval: 1 }).toBe(true);
  });

  it('knows a SQLite database from text that starts alike', async () => {
    const bytes = Buffer.from('SQLite format 3\0\x10\0\x81\xff', 'latin1');
    for (const source of [bytes, inPieces(bytes, 1), gzipSync(bytes)])
      expect(await refusal(source)).toMatch(/^BAD_FILE .*order of the arguments.*coverlog export/);
    expect(await read(inPieces('SQLite,s\n', 1), { header: false })).toEqual({ SQLite: ['s'] });
  });

  it('checks its arguments at once', () => {
    expect(() => readUpdates('a', { fromat: 'csv' } as object)).toThrow('unknown field "fromat"');
    expect(() => readUpdates('a', { format: 'xml' } as object)).toThrow('one of jsonl, json');
    expect(() => readUpdates([])).toThrow('at least one');
    expect(() => readUpdates(['a', 'b'], { name: 'a' })).toThrow('one name for each source');
  });

  it('refuses options that would have no effect', async () => {
    expect(await refusal(insertLine('a'), { transpose: true })).toMatch(/^INVALID_OPTION/);
    expect(await refusal('1 2\n', { format: 'lines', delimiter: ',' })).toMatch(/^INVALID_OPTION/);
  });
});

describe('encodings', () => {
  const table = (id) => `element,set\na,s\n${id},s\n`;

  it('reads Windows-1252, and says so', async () => {
    const bytes = iconv.encode(table('Größe “5 €”'), 'windows-1252');
    expect(await read(bytes)).toHaveProperty(['Größe “5 €”']);
    expect(await warningsOf(bytes)).toEqual([expect.stringContaining('Windows-1252')]);
  });

  it.each([
    ['windows-1251', 'Мир'],
    ['shift_jis', '表テスト'],
    ['gbk', '中'],
    ['cp949', '시험'],
  ])('asks for the name of %s', async (encoding, id) => {
    const bytes = iconv.encode(table(id), encoding);
    expect(await refusal(bytes)).toMatch(/^BAD_FILE input line 3: .*--encoding/);
    expect(await read(bytes, { encoding })).toHaveProperty([id]);
  });

  it('joins characters that chunks cut, and refuses a stray byte among them', async () => {
    const bytes = Buffer.from(table('é€😀'));
    expect(await read(inPieces(bytes, 1))).toHaveProperty(['é€😀']);
    expect(await refusal(Buffer.concat([bytes, Buffer.from('b\xe9,s\n', 'latin1')]))).toMatch(
      /line 4/,
    );
  });

  it('refuses an unknown encoding', async () => {
    expect(await refusal(table('b'), { encoding: 'runes' })).toMatch(/^INVALID_OPTION/);
  });
});

describe('several files', () => {
  it('makes each LCOV file with no test name a set', async () => {
    const files = [coverage(1, 2), coverage(2), coverage(1).replace('TN:', 'TN:named')];
    expect(await read(files, { name: ['x', 'y', 'z'] })).toEqual({
      'a.ts:1': ['x', 'named'],
      'a.ts:2': ['x', 'y'],
    });
    expect(await warningsOf(coverage(1))).toEqual([expect.stringContaining('only one test')]);
  });

  it('merges lists, and lets a log follow them', async () => {
    const files = [
      'element,set\na,s\nb,s\n',
      'element,sets\na,t,u\n',
      '{"op":"delete","element":"b"}',
    ];
    expect(await read(files)).toEqual({ a: ['s', 't', 'u'] });
    expect(await formatOf(files)).toBe('mixed');
  });

  it('refuses ids that are positions', async () => {
    expect(await refusal(['p hs 1 1\n1\n', 'p hs 1 1\n1\n'])).toMatch(
      /^INVALID_OPTION input 1: .*collide/,
    );
  });

  it('locates an update that a store would refuse', async () => {
    expect(await refusal([insertLine('a'), `\n${insertLine('a')}`])).toMatch(
      /^DUPLICATE_ELEMENT input 2 line 2/,
    );
    expect(await refusal('{"op":"delete","element":1}', { name: '\x1b' })).toMatch(
      /^UNKNOWN_ELEMENT \\u001b line 1/,
    );
  });
});

describe('batches', () => {
  it.each([
    `${insertLine('1')}${insertLine('2')}{bad\n${insertLine('3')}`,
    `${insertLine('1')}${insertLine('2')}\x81\n`,
    `[\n${insertLine('1')},${insertLine('2')},{bad}]`,
    'element,sets\n1,s\n2,s\n3,\n4,s\n',
    'element,sets\n"1",s\n2,s\n3',
    'element,sets\n"1",s\n2,s\n"3',
    'p hs 20 4\n1\n2\n1',
  ])('yields what precedes the fault in %j, however it is chunked', async (text) => {
    for (const size of [1, 7, 1000]) {
      const elements: string[] = [];
      const readAll = async () => {
        for await (const batch of readUpdates(inPieces(Buffer.from(text, 'latin1'), size)))
          elements.push(...batch.map((update) => update.element));
      };
      await expect(readAll()).rejects.toBeInstanceOf(CoverError);
      expect(elements).toEqual(['1', '2']);
    }
  });

  it('bounds their length, and locates the updates of the latest', async () => {
    const text = `# note\n${range(10_000)
      .map((n) => `${n} x\n`)
      .join('')}`;
    const reader = readUpdates(Buffer.from(text), { format: 'edges', name: 'a.txt' });
    let index = 0;
    for await (const batch of reader) {
      expect(batch.length).toBeLessThanOrEqual(4096);
      expect(reader.locate(index - 1)).toBeUndefined();
      index += batch.length;
      expect(reader.locate(index - 1)).toBe(`a.txt line ${index + 1}`);
    }
    expect(reader.summary()).toEqual({
      format: 'edges',
      inserts: 10_000,
      deletes: 0,
      sets: 10_001,
      setsExact: true,
      maxFrequency: 2,
      examples: { elements: ['1', '2'], sets: ['0', 'x'] },
    });
    await expect(reader[Symbol.asyncIterator]().next()).rejects.toMatchObject({ code: 'CLOSED' });
  });

  it('takes a very wide element, and stops counting sets', async () => {
    const { summary } = await readInstance(Buffer.from(`0 a 1 ${range(260_000).join(' ')}`), {
      format: 'dynsc',
    });
    expect(summary).toMatchObject({ sets: 250_000, setsExact: false, maxFrequency: 260_000 });
  });
});

describe('limits', () => {
  const long = 'x'.repeat(4097);

  it.each([
    ['an id in CSV', () => `element,set\n${long},s\n`],
    ['an id in JSON Lines', () => insertLine(long)],
    ['the sets of an element', () => `# 1 1 1 1\n0 a${' s'.repeat(1_000_001)}`],
    ['a count of sets in a header', () => '1 1\n1\n2000000 1', { format: 'scp' }],
    ['a count of vertices in a header', () => 'p ds 4000000000 0\n'],
    ['a count of elements in a header', () => '4000000000 1\n', { format: 'rail' }],
    ['a line with no end', () => endless(insertLine('a'), long.repeat(32))],
    ['a CSV header with no end', () => endless('', long.repeat(32)), { format: 'csv' }],
  ])('refuses %s past the limit', async (_, content, options = {}) => {
    expect(await refusal(content(), options)).toMatch(/^LIMIT_EXCEEDED input line \d/);
  });
});
