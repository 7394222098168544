import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { installWith } from '../support/installation.js';
import { scratch } from '../support/scratch.js';

const READ = `const { readInstance } = await import('./dist/src/formats/index.js');
  await readInstance(Buffer.from('SQLite format 3\\0'.padEnd(100)));`;

it.each([
  ['is missing', undefined, '', /npm install better-sqlite3\n/],
  ['is not built', '12.0.0', 'throw new Error("no bindings")', /npm rebuild better-sqlite3/],
  ['would crash this Node', '13.0.0', 'process.abort()', /npm install better-sqlite3@12/],
])('reading .coverage says what to do if the driver %s', async (_, version, body, advice) => {
  const path = scratch();
  mkdirSync(path('lib'));
  writeFileSync(path('package.json'), JSON.stringify({ version, main: 'lib/index.js' }));
  writeFileSync(path('lib/index.js'), `module.exports = function () { ${body} };`);
  const run = installWith({ 'better-sqlite3': version ? path() : null });
  const output = await run(
    `Object.defineProperty(process.versions, 'napi', { value: '9' }); ${READ}`,
  );
  expect(output).toMatch(/^MISSING_DRIVER A \.coverage file needs/);
  expect(output).toMatch(advice);
});
