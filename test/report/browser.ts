import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeEach, expect, onTestFinished } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const MISSING = 'Chromium was not found. Put it on PATH, or set CHROMIUM to its path.';

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = folders.flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return (process.env.CHROMIUM ? [process.env.CHROMIUM] : onPath).find((path) => existsSync(path));
}

/**
 * Shares one browser among a file's tests. With no Chromium it skips them, or fails them if
 * COVERLOG_REQUIRE_BROWSER is 1.
 * The result opens a report, and fails the
 * test if the page logs anything, throws, or asks for anything but itself.
 */
export function useBrowser() {
  const executablePath = findChromium();
  const isRequired = process.env.COVERLOG_REQUIRE_BROWSER === '1';
  let browser: Browser | undefined;
  if (!executablePath && !isRequired)
    process.stderr.write(`Skipped the browser tests. ${MISSING}\n`);

  beforeEach(async ({ skip }) => {
    if (!executablePath && isRequired) throw new Error(MISSING);
    if (!executablePath) skip(MISSING);
    browser ??= await chromium.launch({
      executablePath,
      args: ['--disable-gpu', '--disable-quic'],
    });
  });
  afterAll(() => browser?.close());

  let page: Page | undefined;
  return async (file: string) => {
    const tab = (page ??= await browser!.newPage({ viewport: { width: 1200, height: 1400 } }));
    const url = file.startsWith('http:') ? file : pathToFileURL(file).href;
    const complaints: string[] = [];
    tab.setDefaultTimeout(15_000);
    tab.on('console', (message) => complaints.push(message.text()));
    tab.on('pageerror', (error) => complaints.push(error.message));
    tab.on('request', (request) => request.url() !== url && complaints.push(request.url()));
    onTestFinished(() => {
      tab.removeAllListeners();
      expect(complaints).toEqual([]);
    });
    await tab.goto(url);
    await tab.waitForSelector('body.ready');
    return tab;
  };
}

/** Every page of the table, as id, cost if there are any, elements, alone and entered at. */
export async function shownRows(page: Page) {
  const rows: string[][] = await page.evaluate(`(() => {
    const [rows, next] = [[], document.getElementById('next')];
    for (; ; next.click()) {
      for (const row of document.querySelectorAll('#sets tbody tr'))
        rows.push([...row.cells].map((cell) => (cell.querySelector('.id') ?? cell).textContent));
      if (next.disabled) return rows;
    }
  })()`);
  return rows.map(([set, ...counts]) => [set, ...counts.map(toNumber)] as const);
}

export const toNumber = (text: string) => Number(text.replaceAll(',', ''));
