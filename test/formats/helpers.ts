import { expect } from 'vitest';
import { readInstance, readUpdates } from '../../src/formats/index.js';
import { CoverError } from '../../src/model/errors.js';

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
