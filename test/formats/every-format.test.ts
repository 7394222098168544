import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readInstance } from '../../src/formats/index.js';
import { CoverError } from '../../src/model/errors.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';
import { damaged, inPieces, read, updatesOf } from './helpers.js';
import { randomInstance, SAMPLES } from './samples.js';

const sorted = (rows) =>
  Object.fromEntries([...rows].map(([element, sets]) => [element, sets.toSorted()]));

const SAVED_AGAIN = {
  'byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'CRLF in small pieces': (text) => inPieces(text.replaceAll('\n', '\r\n'), 5),
  'no last line end': (text) => text.trimEnd(),
  'blank lines and a comment at the end': (text) => `${text}\n \n# the end\n`,
  'gzip in small pieces': (text) => inPieces(gzipSync(text), 3),
};

describe.each(Object.entries(SAMPLES))('%s', (name, sample) => {
  const format = name.split(' ')[0];
  const make = (seed) => {
    const instance = randomInstance(seeded(`${name} ${seed}`), sample.frequency);
    return { text: sample.write(instance), rows: sample.meaning?.(instance.rows) ?? instance.rows };
  };

  it('is detected and reads back what was written', async () => {
    for (const seed of range(6)) {
      const { text, rows } = make(seed);
      const { elements, summary } = await readInstance(Buffer.from(text), sample.options);
      expect(sorted(elements), text).toEqual(sorted(rows));
      expect(summary.format).toBe(format);
      expect(summary.inserts - summary.deletes).toBe(rows.length);
    }
  });

  it('reads the same however it was saved', async () => {
    const { text } = make('saved');
    const clean = await updatesOf(text, sample.options);
    for (const [how, save] of Object.entries(SAVED_AGAIN)) {
      expect(await updatesOf(save(text), sample.options), how).toEqual(clean);
    }
  });

  it('throws only CoverError, safe to print, when damaged', async () => {
    const random = seeded(name);
    let refused = 0;
    for (const round of range(40)) {
      const bytes = damaged(make(round % 3).text, random);
      const options = { ...sample.options, ...(round % 2 === 0 && { format }) };
      await read(bytes, options).catch((error) => {
        expect(error, JSON.stringify(bytes.toString('latin1'))).toBeInstanceOf(CoverError);
        expect(error.message).toMatch(/^input\b(\n|\P{Cc})+$/u);
        refused++;
      });
    }
    expect(refused).toBeGreaterThan(0);
  });
});
