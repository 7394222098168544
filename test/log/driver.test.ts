import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { installWith } from '../support/installation.js';
import { scratch } from '../support/scratch.js';

test('better-sqlite3 without its compiled part says how to build it, and makes no file', async () => {
  const [path, data] = [scratch(), scratch()];
  for (const name of ['lib', 'package.json']) {
    cpSync(`node_modules/better-sqlite3/${name}`, path(name), { recursive: true });
  }
  symlinkSync(resolve('node_modules'), path('node_modules'), 'junction');
  const output = await installWith({ 'better-sqlite3': path() })(
    `await openStore(${JSON.stringify(data('s.db'))})`,
  );
  expect(output).toMatch(
    /^MISSING_DRIVER .*npm rebuild better-sqlite3\n.*npm approve-scripts better-sqlite3/,
  );
  expect(readdirSync(data())).toEqual([]);
});

test('without better-sqlite3, a path says what to install', async () => {
  const output = await installWith({ 'better-sqlite3': null })(`await openStore(':memory:')`);
  expect(output).toMatch(/^MISSING_DRIVER .*npm install better-sqlite3\n/);
});

test('better-sqlite3 13 is not let crash a Node that is too old for it', async () => {
  const path = scratch();
  mkdirSync(path('lib'));
  writeFileSync(path('package.json'), '{ "version": "13.0.0", "main": "lib/index.js" }');
  writeFileSync(path('lib/index.js'), 'module.exports = function () { process.abort(); };');
  const output = await installWith({ 'better-sqlite3': path() })(
    `Object.defineProperty(process.versions, 'napi', { value: '9' }); await openStore(':memory:')`,
  );
  expect(output).toMatch(/^MISSING_DRIVER .*npm install better-sqlite3@12\n/);
});
