import { expect } from 'vitest';
import { readInstance, readUpdates } from '../../src/formats/index.js';
import { CoverError } from '../../src/model/errors.js';
import type { Random } from '../support/random.js';
import { range } from '../support/workloads.js';

const asSource = (content) =>
  Array.isArray(content)
    ? content.map(asSource)
    : typeof content === 'string'
      ? Buffer.from(content)
      : content;

/** The live elements of some content, as a plain object. */
export async function read(content, options = {}) {
  return Object.fromEntries((await readInstance(asSource(content), options)).elements);
}

export async function updatesOf(content, options = {}) {
  const updates: unknown[] = [];
  for await (const batch of readUpdates(asSource(content), options)) updates.push(...batch);
  return updates;
}

export async function formatOf(content, options = {}) {
  return (await readInstance(asSource(content), options)).summary.format;
}

export async function warningsOf(content, options = {}) {
  const warnings: string[] = [];
  await read(content, { ...options, onWarning: (message) => warnings.push(message) });
  return warnings;
}

/** `CODE message` of the error that reading must end in. */
export async function refusal(content, options = {}) {
  const error = await read(content, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(CoverError);
  return `${error.code} ${error.message}`;
}

export async function* inPieces(content: string | Buffer, size: number) {
  const bytes = Buffer.from(content);
  for (let start = 0; start < bytes.length; start += size)
    yield bytes.subarray(start, start + size);
}

const JUNK = [
  '',
  '\n',
  ' ',
  '0',
  '-1',
  '"',
  ',',
  '{',
  ']',
  '#',
  '\\',
  '\0',
  '\x1b',
  '\xff',
  '\xed\xa0\x80',
  '1e9',
  '99999999999',
  '\\ud800',
  'null',
];

/** The text with a few pieces replaced by junk, and perhaps cut short. */
export function damaged(text: string, random: Random) {
  for (const _ of range(random.between(1, 3))) {
    const at = random.below(random.chance(0.3) ? 20 : text.length);
    const rest = random.chance(0.15) ? '' : text.slice(at + random.below(4));
    text = text.slice(0, at) + random.pick(JUNK) + rest;
  }
  return Buffer.from(text, 'latin1');
}
