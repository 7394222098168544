import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ENGINE_VERSION } from '../../src/engine/engine.js';
import { FORMAT_VERSION } from '../../src/log/sqlite/file-format.js';
import { IS_LONG } from '../support/long.js';
import { Timeline } from '../support/simulation/timeline.js';
import { inserts, newPath, open } from './helpers.js';

const FOLDER = new URL('../fixtures/', import.meta.url);
const FIXTURES = readdirSync(FOLDER).filter((name) => name.endsWith('.db'));

test('this release has a fixture, made by test/fixtures/make-store.mjs', () => {
  expect(FIXTURES).toContain(`format-${FORMAT_VERSION}-engine-${ENGINE_VERSION}.db`);
});

// If this fails after a change to the engine, raise ENGINE_VERSION and add a fixture.
test.each(FIXTURES)('%s answers as it did when it was made, and takes writes', async (name) => {
  const [{ headHash, tags, keyed }, ...points] = readFileSync(
    new URL(name.replace(/(-archived)?\.db/, '.jsonl'), FOLDER),
    'utf8',
  )
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const path = newPath();
  copyFileSync(new URL(name, FOLDER), path);
  const { store, warnings } = await open(path, { seed: undefined });
  expect(await store.apply(keyed.updates, keyed.options)).toEqual(keyed.result);
  await store.apply(inserts(20, 'later'));

  const timeline = new Timeline(false);
  const isArchived = name.includes('archived');
  if (!isArchived) await timeline.absorb(store);
  for (const [seq, expected] of points.entries()) {
    const { cover, matching } = expected;
    if (!isArchived) expect(timeline.points[seq]).toMatchObject({ cover, matching });
    // The timeline has audited every event, and reaching each point afresh takes long.
    if ((isArchived && seq < keyed.result.seq) || (!IS_LONG && seq % 5 !== 3)) continue;
    expect(await store.summary(seq)).toMatchObject(expected);
    const view = await store.at(seq);
    expect({ stats: view.stats(), cover: view.cover(), matching: view.matching() }).toMatchObject(
      expected,
    );
    if (!isArchived) timeline.check(view, seq);
  }
  expect(await store.tags()).toEqual(tags);
  expect(await store.verify({ expectedHash: headHash })).toMatchObject({
    expectedHashSeq: points.length - 1,
  });
  expect(warnings).toEqual([]);
});
