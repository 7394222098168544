import { writeFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { openHistory } from '../../src/index.js';
import { scratch } from '../support/scratch.js';
import { insert, range } from '../support/workloads.js';
import { shownRows, toNumber, useBrowser } from './browser.js';
import { bySet, churning, expectedRows, storeOf } from './stores.js';

const open = useBrowser();

// The page's script is bundled, so only the built package can write one.
const built: typeof import('../../src/report/index.js') = await import(
  new URL('../../dist/src/report/index.js', import.meta.url).href
);

async function reportOf(
  updates: ReturnType<typeof churning>,
  { tags = {} as Record<string, number>, from = 0, to = updates.length } = {},
) {
  const path = scratch();
  const store = await storeOf(path('covers.db'), updates);
  onTestFinished(() => store.close());
  for (const [name, seq] of Object.entries(tags)) await store.tag(name, seq);
  const history = await openHistory(path('covers.db'));
  const options = { store: built.nameOfFile('covers.db'), verify: true, from, to };
  const report = await built.collect(history, options).finally(() => history.close());
  writeFileSync(path('report.html'), built.renderPage(report));
  return { store, page: await open(path('report.html')) };
}

const pickedSeq = async (page: Page) =>
  Number(await page.getAttribute('#timeline', 'aria-valuenow'));

async function placeOf(page: Page, fraction: number) {
  const { x, y, width, height } = (await page.locator('.u-over').first().boundingBox())!;
  return [x + width * fraction, y + height / 2] as const;
}

test('shows what the store holds, at points picked by mouse and keyboard', async () => {
  const { store, page } = await reportOf(churning(600, 40), { tags: { v1: 200 } });
  const expectShown = async (picked: number, earlier: number, later: number) => {
    expect(await pickedSeq(page)).toBe(picked);
    expect(bySet(await shownRows(page))).toEqual(await expectedRows(store, picked));
    const { added, removed } = await store.diff(earlier, later);
    expect((await page.locator('.entered li').allTextContents()).sort()).toEqual(added);
    expect((await page.locator('.left li').allTextContents()).sort()).toEqual(removed);
    expect(await page.textContent('#commands')).toBe(
      `coverlog cover covers.db --at ${picked}\ncoverlog diff covers.db ${earlier} ${later}`,
    );
  };

  const { coverSize, lowerBound, elements } = store.stats();
  const figures = (await page.locator('.value').allTextContents()).map(toNumber);
  expect(figures).toEqual([coverSize, lowerBound, expect.any(Number), elements]);
  expect(figures[2]).toBeGreaterThanOrEqual(coverSize / lowerBound);
  expect(figures[2]).toBeLessThan(coverSize / lowerBound + 0.01);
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
  expect(await page.textContent('#picked-title')).toBe('Cover at seq 200 · v1');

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
  expect(await pickedSeq(page)).toBe(1235);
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

  await page.setViewportSize({ width: 360, height: 800 });
  onTestFinished(() => page.setViewportSize({ width: 1200, height: 1400 }));
  await expect
    .poll(() => page.evaluate('document.documentElement.scrollWidth'), { timeout: 15_000 })
    .toBe(360);
});

test('an empty store gives a page that says so', async () => {
  const { page } = await reportOf([]);
  expect(await page.innerText('main')).toContain('No events yet');
  expect(await page.innerText('main')).not.toMatch(/NaN|undefined|Infinity/);
});

test('a range of one point has a table and no chart', async () => {
  const { store, page } = await reportOf(churning(50, 10), { from: 30, to: 30 });
  expect(await page.locator('canvas').count()).toBe(0);
  expect(bySet(await shownRows(page))).toEqual(await expectedRows(store, 30));
});
