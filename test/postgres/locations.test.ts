import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { openStore } from '../../src/index.js';
import { callCli } from '../support/call-cli.js';
import { runCli } from '../support/cli.js';
import { installWith } from '../support/installation.js';
import { scratch } from '../support/scratch.js';

// These need no server. However a URL is read, its host is an empty folder of the test's own.

test.each([
  ['postgres://me:hunter2@HOST/db', 'STORAGE'],
  ['POSTGRESQL://me:hun@ter2@HOST/db', 'STORAGE'],
  ['postgres://me@HOST/db?password=hunter2&application_name=x', 'STORAGE'],
  ['postgres://me@HOST/db?pass%77ord=hun&ter2', 'STORAGE'],
  ['postgres://me:hunter2@HOST/db?sslrootcert=absent.pem', 'INVALID_OPTION'],
  ['postgres://HOST:hun/ter2@HOST/db', 'INVALID_OPTION'],
  ['postgres://HOST:12/hunter2@HOST/db', 'INVALID_OPTION'],
  ['postgres://HOST:12?hunter2@HOST/db', 'INVALID_OPTION'],
  ['postgres://HOST:12#hunter2@HOST/db', 'INVALID_OPTION'],
  ['postgres://me:hunter2%ff@HOST/db', 'INVALID_OPTION'],
  ['postgres://me:hunter2@HOST:99999999/db', 'INVALID_OPTION'],
  ['postgres://HOST:hunter2/db', 'INVALID_OPTION'],
  ['postgres://me@HOST/db&password=hunter2', 'INVALID_OPTION'],
  ['postgres:/me:hunter2@HOST/db', 'INVALID_OPTION'],
  [' postgres://me:hunter2@HOST/db', 'INVALID_OPTION'],
  ['mysql://me:hunter2@HOST/db', 'INVALID_OPTION'],
  ['jdbc:postgresql://HOST/db?password=hunter2', 'INVALID_OPTION'],
])('%s fails with %s, and keeps its password', async (pattern, code) => {
  const url = pattern.replaceAll('HOST', encodeURIComponent(scratch()()));
  const error = await openStore(url).catch((failure) => failure);
  expect(error.code).toBe(code);
  expect(inspect(error, { depth: null, showHidden: true })).not.toMatch(/hun\W?ter|ter2/);
});

test('the command line names the server that it cannot reach, without the password', async () => {
  const folder = scratch()();
  const { code, stderr } = await runCli(['status', `postgres://me:hunter2@/db?host=${folder}`]);
  expect(code).toBe(1);
  expect(stderr).toContain(`Cannot reach "postgres://me@/db?host=${folder}" (store "default")`);
  expect(stderr).not.toContain('hunter2');
});

test('a command that creates stores does not take a URL of another kind for a new file', async () => {
  const folder = scratch()();
  const url = `mysql://me:hunter2@${encodeURIComponent(folder)}/db`;
  const { code, stderr } = await callCli(['insert', url, 'a', 'x'], folder);
  expect([code, stderr]).toEqual([2, expect.stringContaining('at this "mysql:" location')]);
});

test('without pg, a URL says what to install and SQLite still works', async () => {
  const url = `postgres:///db?host=${scratch()()}`;
  const output = await installWith({})(`await openStore(':memory:'); await openStore('${url}');`);
  expect(output).toMatch(/^MISSING_DRIVER .*npm install pg/);
});
