import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { callCli } from './support/call-cli.js';
import { CLI } from './support/cli.js';
import { examplesOf, readPage } from './support/manual.js';
import { scratch } from './support/scratch.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const node = async (file: string, cwd: string) =>
  (await promisify(execFile)(process.execPath, [file], { cwd })).stdout;

test('the quickstart runs', async () => {
  expect(await node('examples/quickstart.mjs', root)).toMatch(/^Back at update 450: .* 126 flows/m);
});

/** A folder with the examples, in which the package can be imported. */
function clone() {
  const path = scratch();
  cpSync(join(root, 'examples'), path('examples'), { recursive: true });
  mkdirSync(path('node_modules'));
  symlinkSync(root, path('node_modules', 'coverlog'), 'junction');
  return path;
}

test("the README's shell lines print what it shows", async () => {
  const path = clone();
  // This checkout is installed already, so `npm ci` is passed over.
  const tools = `npm() { test "$1" = ci; }; npx() { shift; "${process.execPath}" "${CLI}" "$@"; }`;
  const scripts = examplesOf('README.md', 'sh');
  expect(scripts).toHaveLength(3);
  for (const script of scripts) {
    const { stdout, stderr } = await promisify(execFile)('sh', ['-ec', `${tools}\n${script}`], {
      cwd: path(),
    });
    const promised = [...script.matchAll(/^# (.*)$/gm)].map((match) => match[1]);
    expect((stdout + stderr).split('\n')).toEqual(expect.arrayContaining(promised));
    expect(stderr).not.toMatch(/^warning|more files/m);
  }
});

test("the manual's examples and the README's program run as written, in order, twice", async () => {
  const path = clone();
  let ran = 0;
  const files = [
    'README.md',
    'docs/guide.md',
    'docs/cover.md',
    'docs/proofs.md',
    'docs/report.md',
    'docs/network.md',
    'docs/sites.md',
    'docs/formats.md',
    'docs/api.md',
    'docs/cli.md',
  ];
  for (const [turn, file] of [...files, ...files].entries()) {
    // A command's own comment follows it on its line. Those below it are from its first output.
    for (const [, line, shown] of examplesOf(file, 'sh')
      .join('')
      .matchAll(/^coverlog ([^#\n]*).*\n((?:# .*\n)*)/gm)) {
      const words = line.match(/"[^"]*"|\S+/g)!.map((word) => word.replaceAll('"', ''));
      const { code, stdout, stderr } = await callCli(words, path());
      expect(code, `${line}: ${stderr}`).toBe(0);
      const promised = turn < files.length ? shown.split('\n').map((it) => it.slice(2)) : [];
      expect((stdout + stderr).split('\n')).toEqual(expect.arrayContaining(promised));
      ran++;
    }
    for (const program of examplesOf(file, 'js')) {
      writeFileSync(path('program.mjs'), program);
      const promised = [...program.matchAll(/^console\.log.*; \/\/ (.*)$/gm)];
      expect(await node('program.mjs', path())).toBe(promised.map(([, it]) => `${it}\n`).join(''));
      ran++;
    }
  }
  expect(ran).toBeGreaterThan(50);
});

test("the history's commands archive a store, which the format's query can read", async () => {
  const path = scratch();
  for (const line of examplesOf('docs/history.md', 'sh').join('').trim().split('\n')) {
    const { code, stderr } = await callCli(line.split(' ').slice(1), path());
    expect(code, `${line}: ${stderr}`).toBe(0);
  }
  const archive = new Database(path('covers-old.db'), { readonly: true });
  const events = archive.prepare(examplesOf('docs/storage-format.md', 'sql')[0]).all();
  archive.close();
  expect(events).toMatchObject([{ seq: 1, op: 'insert', element: 'zod', added: '["paris"]' }]);
});

test('every link between the docs leads to a page and a heading', () => {
  const anchorsOf = (file: string) =>
    [...readPage(file).matchAll(/^#+ (.*)$/gm)].map((match) =>
      match[1]
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const pages = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));
  for (const page of ['README.md', ...pages.map((name) => `docs/${name}`)]) {
    for (const [link, file, anchor] of readPage(page).matchAll(
      /\]\((?!https?:)([^)#]*)#?([^)]*)\)/g,
    )) {
      const target = file === '' ? page : join(dirname(page), file);
      expect(existsSync(join(root, target)), `${page}: ${link}`).toBe(true);
      if (anchor !== '') expect(anchorsOf(target), `${page}: ${link}`).toContain(anchor);
    }
  }
});
