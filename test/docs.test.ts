import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { callCli } from './support/call-cli.js';
import { scratch } from './support/scratch.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const read = (file: string) => readFileSync(join(root, file), 'utf8');
const blocks = (file: string, language: string) =>
  [...read(file).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(
    (match) => match[1],
  );
const node = async (file: string, cwd: string) =>
  (await promisify(execFile)(process.execPath, [file], { cwd })).stdout;

test('the README shows what its example prints', async () => {
  expect(blocks('README.md', 'text')).toContain(await node('examples/quickstart.mjs', root));
});

test("the guide's commands run as written", async () => {
  const path = scratch();
  cpSync(join(root, 'examples'), path('examples'), { recursive: true });
  const lines = blocks('docs/guide.md', 'sh').flatMap((block) => block.trim().split('\n'));
  expect(lines.length).toBeGreaterThan(10);
  for (const line of lines) {
    const words = line.match(/"[^"]*"|\S+/g)!.map((word) => word.replaceAll('"', ''));
    expect(await callCli(words.slice(1), path()), line).toMatchObject({ code: 0 });
  }
});

test.each(['README.md', 'docs/guide.md', 'docs/proofs.md'])(
  'the programs in %s print what their comments say',
  async (file) => {
    const path = scratch();
    mkdirSync(path('node_modules'));
    symlinkSync(root, path('node_modules', 'coverlog'), 'junction');
    expect(blocks(file, 'js').length).toBeGreaterThan(0);
    for (const program of blocks(file, 'js')) {
      writeFileSync(path('program.mjs'), program);
      const promised = [...program.matchAll(/^console\.log.*; \/\/ (.*)$/gm)].map(
        (match) => `${match[1]}\n`,
      );
      expect(await node('program.mjs', path())).toBe(promised.join(''));
    }
  },
);

test('every link between the docs leads to a page and a heading', () => {
  const anchorsOf = (file: string) =>
    [...read(file).matchAll(/^#+ (.*)$/gm)].map((match) =>
      match[1]
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const pages = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));
  for (const page of ['README.md', ...pages.map((name) => `docs/${name}`)]) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = file === '' ? page : join(dirname(page), file);
      expect(existsSync(join(root, target)), `${page}: ${link}`).toBe(true);
      if (anchor !== '') expect(anchorsOf(target), `${page}: ${link}`).toContain(anchor);
    }
  }
});
