import { rmSync, writeFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { openHistory } from '../../src/index.js';
import { scratch } from '../support/scratch.js';
import { insert, range } from '../support/workloads.js';
import { shownRows, useBrowser } from './browser.js';
import {
  bySet,
  churning,
  expectedRows,
  LONG_NAMES,
  storeOf,
  suiteOf,
  testRunsOf,
} from './stores.js';

const open = useBrowser();

// The page's script is bundled, so only the built package can write one.
const built: typeof import('../../src/report/index.js') = await import(
  new URL('../../dist/src/report/index.js', import.meta.url).href
);

async function pageOf(location: string, range = {}) {
  const history = await openHistory(location);
  const options = { store: built.nameOfFile('covers.db'), verify: true, ...range };
  const report = await built.collect(history, options).finally(() => history.close());
  writeFileSync(`${location}.html`, built.renderPage(report));
  return open(`${location}.html`);
}

async function reportOf(
  updates: ReturnType<typeof churning>,
  { tags = {} as Record<string, number>, from = 0, to = updates.length } = {},
) {
  const location = scratch()('covers.db');
  const store = await storeOf(location, updates);
  onTestFinished(() => store.close());
  for (const [name, seq] of Object.entries(tags)) await store.tag(name, seq);
  return { store, page: await pageOf(location, { from, to }) };
}

async function suite() {
  const path = scratch();
  const store = await suiteOf(path('covers.db'));
  onTestFinished(() => store.close());
  return { store, path };
}

async function narrow(page: Page, width: number) {
  await page.setViewportSize({ width, height: 800 });
  onTestFinished(() => page.setViewportSize({ width: 1200, height: 1400 }));
  await expect
    .poll(() => page.evaluate('document.documentElement.scrollWidth'), { timeout: 15_000 })
    .toBe(width);
}

const textsOf = async (page: Page, selector: string) =>
  (await page.locator(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, ' '));

const pickedPosition = async (page: Page) =>
  Number(await page.getAttribute('#timeline', 'aria-valuenow'));

async function placeOf(page: Page, fraction: number) {
  const plot = page.locator('#timeline .u-over').first();
  await plot.scrollIntoViewIfNeeded();
  const { x, y, width, height } = (await plot.boundingBox())!;
  return [x + width * fraction, y + height / 2] as const;
}

const [MOCK, SEARCH, SIGNALS] = LONG_NAMES;

test('leads with the answer, the rules and the curve, and keeps the engine closed', async () => {
  const { path } = await suite();
  const page = await pageOf(path('covers.db'));
  expect(await textsOf(page, '#answer > .figures:first-child > div')).toEqual([
    '3 of 5 sets cover 17 of 21 elements',
    'Cost 13.3 55.8% of the 23.8 that all sets cost',
    'Optimal proved: no cover with these pins and bans costs less',
  ]);
  expect(await textsOf(page, '#pinned li, #banned li, #uncovered li')).toEqual([
    'slow',
    SIGNALS,
    'd.js:8–10, 14',
  ]);
  expect(await textsOf(page, '#milestones tbody tr')).toEqual([
    '61.9% 2 11.1 83.4%',
    '80.9% 3 13.3 100%',
  ]);
  await page.locator('#curve .u-over').hover({ position: { x: 2, y: 20 } });
  await expect.poll(() => page.innerText('#curve .place')).toBe('0 sets, cost 0: 0%');

  expect(await page.isVisible('#seed')).toBe(false);
  await page.click('#details summary');
  expect(await page.innerText('#seed')).toBe('report');
});

test('goes by commit, with notes, tags and costs', async () => {
  const { store, path } = await suite();
  const page = await pageOf(path('covers.db'));
  expect(await textsOf(page, '#commits tbody th')).toEqual([
    `5 Banned ${SIGNALS}`,
    '4 Pinned slow',
    '3 13 elements changed',
    '2 <img src=x> Tuesday 4 elements came',
    '1 Monday v1 17 elements came; 5 costs changed',
  ]);
  expect(await textsOf(page, '#commits .moves')).toEqual(['−1', '+1', 'none', '+1', '+2']);
  expect(await shownRows(page)).toEqual([
    ['slow', 10, 1, 0, 4],
    [SEARCH, 2.2, 5, 4, 1],
    [MOCK, 1.1, 12, 12, 1],
  ]);
  expect(await textsOf(page, '#sets tr:has(.pinned) .id')).toEqual(['slow']);
  expect(await page.innerText('#picked-sizes')).toContain('cost 13.3 · 4 uncovered');

  // Five commits share the width equally, however many events each has.
  await page.mouse.click(...(await placeOf(page, 0.3)));
  expect(await page.innerText('#picked-title')).toBe('The cover at commit 2');
  expect(await textsOf(page, '#timeline .legend b')).toEqual(
    expect.arrayContaining(['3.8', '23.8']),
  );
  await page.locator('#commits tbody button').nth(1).press('Enter');
  expect(await textsOf(page, '#changes :is(h3, li)')).toEqual([
    'From commit 3 to commit 4',
    'slow',
  ]);
  const seq = store.stats().seq - 1;
  expect(await page.innerText('#commands')).toContain(`diff covers.db ${seq - 1} ${seq}`);
});

test('a store of `coverlog test` leads with its runs, and speaks of tests and seconds', async () => {
  const location = scratch()('covers.db');
  const store = await testRunsOf(location);
  await store.ban('pay').finally(() => store.close());
  const page = await pageOf(location);
  expect(await textsOf(page, '#runs .figures > div, #size, #cost')).toEqual([
    'Ran 1 test of 3 in the last run, in 0.5 s; 1 failed; 1 deferred',
    'Saved 2 s in the last run, or 80% of the time',
    'Saved 10 s in all 3 runs, or 44.4% of the time',
    '1 of 3 tests covers 1 of 2 code blocks',
    'Duration 0.5 s 4.9% of the 10 s that all tests take',
  ]);
  const runs = await textsOf(page, '#runs tbody tr');
  expect(runs.map((text) => text.split('UTC')[1].trim())).toEqual([
    '1 1 1 0.5 s 2 s',
    '1a2b3c4 1 0 0 2 s 8 s',
    '3 0 0 10 s 0 s',
  ]);
  expect(await textsOf(page, '#commits .note')).toEqual([
    'Banned pay',
    'Ran 1 of 3 tests in 0.5 s; 1 failed; 1 deferred; saved 2 s',
    '1a2b3c4: ran 1 of 3 tests in 2 s; saved 8 s',
    'Ran 3 of 3 tests in 10 s',
  ]);
  expect(await textsOf(page, '#sets tbody td:first-of-type')).toEqual(['0.5 s']);
  expect(await page.innerText('main')).not.toMatch(/\b(set|element|cost|cheap|NaN)/i);
  await narrow(page, 360);
});

test('on a phone, names that differ only at their end are whole, and break between words', async () => {
  const { path } = await suite();
  const page = await pageOf(path('covers.db'));
  await narrow(page, 320);
  const faults = await page.evaluate(`[...document.querySelectorAll('#sets .id')].flatMap((id) => {
    const isCut = id.getBoundingClientRect().bottom > id.closest('th').getBoundingClientRect().bottom;
    const split = [...id.childNodes].filter((node) => {
      const range = document.createRange();
      range.selectNode(node);
      return node.nodeType === Node.TEXT_NODE && range.getClientRects().length > 1;
    });
    return isCut || split.length > 0 ? [id.textContent] : [];
  })`);
  expect(faults).toEqual([]);
  const lines = await page.evaluate(`[...document.querySelectorAll('#sets .id')].map(
    (id) => new Set([...id.getClientRects()].map((box) => box.top)).size)`);
  expect(lines).toEqual([1, 2, 2]);
});

test('an archived store starts from the state at the cut, and says what was not checked', async () => {
  const { store, path } = await suite();
  await store.archive(path('old.db'), { before: 'v1' });
  rmSync(path('old.db'));
  const page = await pageOf(path('covers.db'));
  expect(await page.innerText('#archived')).toContain('up to seq 22 were archived');
  expect(await page.innerText('#verdict')).toBe('✓ Log verified in part');
  expect(await page.innerText('#caveats')).toContain('Events 1 to 22 were not checked');
  expect(await textsOf(page, '#sets tbody td:last-child')).toEqual(['3', 'archived', 'archived']);
  expect(await page.content()).not.toContain('old.db');
});

test('shows what the store holds, at points picked by mouse and keyboard', async () => {
  const { store, page } = await reportOf(churning(600, 40), { tags: { v1: 200 } });
  const expectShown = async (picked: number, earlier: number, later: number) => {
    expect(await pickedPosition(page)).toBe(picked);
    expect(bySet(await shownRows(page))).toEqual(await expectedRows(store, picked));
    const { added, removed } = await store.diff(earlier, later);
    expect((await page.locator('.entered li').allTextContents()).sort()).toEqual(added);
    expect((await page.locator('.left li').allTextContents()).sort()).toEqual(removed);
    expect(await page.textContent('#commands')).toBe(
      `coverlog cover covers.db --at ${picked}\ncoverlog diff covers.db ${earlier} ${later}`,
    );
  };

  const { coverSize, sets, elements } = store.stats();
  expect(await textsOf(page, '#size p')).toEqual([
    `${coverSize} of ${sets} sets`,
    `cover all ${elements} elements`,
  ]);
  expect(await page.innerText('main')).not.toMatch(/cost/i);
  expect(await page.innerText('#history-title')).toBe('History, by event');
  expect(await page.textContent('#head-hash')).toBe((await store.summary()).headHash);
  const { level, matched, unmatched, frozen } = store.inspect()!.levels[0];
  expect(await page.locator('#levels tbody tr:first-child > *').allTextContents()).toEqual(
    [level, matched, unmatched, frozen, ''].map(String),
  );
  await expectShown(600, 200, 600);

  await page.mouse.click(...(await placeOf(page, 0.5)));
  await expectShown(300, 200, 300);
  await page.keyboard.press('ArrowRight');
  await page.keyboard.press('Shift+PageUp');
  await expectShown(301, 220, 301);

  // Backwards, and to just beside the tag.
  await page.mouse.move(...(await placeOf(page, 0.75)));
  await page.mouse.down();
  await page.mouse.move(...(await placeOf(page, 202 / 600)));
  await page.mouse.up();
  await expectShown(200, 200, 450);
  expect(await page.textContent('#picked-title')).toBe('The cover at seq 200 · v1');

  await page.fill('#search', 'S1');
  await page.locator('#sets th button').last().press('Enter');
  const found = (await expectedRows(store, 200)).filter(([set]) => set.includes('s1'));
  const shown = await shownRows(page);
  expect(bySet(shown)).toEqual(found);
  expect(shown.map((row) => row[3])).toEqual(found.map((row) => row[3]).sort((a, b) => b - a));
});

test('says which points of a long range it holds, and gives the command for another', async () => {
  const { store, page } = await reportOf(churning(3000, 40), { from: 503, to: 2803 });
  expect(await page.textContent('#held')).toContain('462 points');
  await page.fill('#seq', '1234');
  await page.keyboard.press('Enter');
  expect(await pickedPosition(page)).toBe(1235);
  expect(await page.innerText('#not-held code')).toBe('coverlog cover covers.db --at 1234');
  expect(bySet(await shownRows(page))).toEqual(await expectedRows(store, 1235));

  await page.press('#timeline', 'Home');
  expect(await page.isVisible('#not-held')).toBe(false);
  expect(bySet(await shownRows(page))).toEqual(await expectedRows(store, 503));
});

test('shows any id or tag as text, within a narrow screen', async () => {
  const html = '</script><img src=x onerror=console.log(1)><!--';
  const ids = [html, 'a\0b', '\u202egnp.exe', 'w'.repeat(4096), '__proto__', ' padded'];
  const updates = range(ids.length).map((index) => insert(`e${index}`, [ids[index]]));
  const { page } = await reportOf(updates, { tags: { [html]: 2 } });
  expect((await shownRows(page)).map(([set]) => set).sort()).toEqual(
    [html, '"a\\u0000b"', '"\\u202egnp.exe"', ids[3], '__proto__', '" padded"'].sort(),
  );
  expect(await page.textContent('.tag-label')).toBe(html);
  expect(await page.locator('img').count()).toBe(0);
  await narrow(page, 360);
});

test('an empty store gives a page that says so', async () => {
  const { page } = await reportOf([]);
  expect(await page.innerText('main')).toContain('No events yet');
  expect(await page.innerText('main')).not.toMatch(/NaN|undefined|Infinity/);
});

test('a range of one point has a table and no history', async () => {
  const { store, page } = await reportOf(churning(50, 10), { from: 30, to: 30 });
  expect(await page.locator('#timeline').count()).toBe(0);
  expect(bySet(await shownRows(page))).toEqual(await expectedRows(store, 30));
});
