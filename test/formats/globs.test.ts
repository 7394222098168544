import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { seeded } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { range } from '../support/workloads.js';
import { read, refusal, warningsOf } from './helpers.js';

const lcovOf = (paths: string[]) =>
  paths.map((path, at) => `TN:${at}\nSF:${path}\nDA:1,1\nend_of_record\n`).join('');
const keptOf = async (paths: string[], options) =>
  Object.keys(await read(lcovOf(paths), options)).map((line) => line.slice(0, -2));

const PATHS = ['./src/a.js', 'src\\gen\\b.js', 'lib/src/c.js', '/ci/job/src/.d.test.js'];

it.each([
  [{ include: 'src/**' }, [0, 1, 3]],
  [{ include: 'src' }, [0, 1, 2, 3]],
  [{ include: ['./src/', 'lib/*/c.js'], exclude: ['src/gen', '*.test.js'] }, [0, 2]],
  [{ exclude: '{a,b}.js' }, [2, 3]],
  [{ exclude: ['src\\gen', `${process.cwd()}/lib`, '/ci/job'] }, [0]],
  [{ exclude: ['*.js', '!/src/*.test.js'] }, [3]],
])('applies %j to coverage, and to ids of lines', async (options, kept) => {
  const expected = kept.map((at) => `${PATHS[at]}:1`);
  const json = JSON.stringify(Object.fromEntries(PATHS.map((path) => [`${path}:1`, ['t']])));
  for (const text of [lcovOf(PATHS), json])
    expect(Object.keys(await read(text, options))).toEqual(expected);
});

it.each([
  ['app/(admin)', ['app/(admin)/a.js'], ['app/admin/a.js']],
  ['[!_]*.py', ['a.py'], ['_a.py']],
  ['/tests', ['tests/a.js'], ['src/tests/a.js']],
  ['app/\\[id\\]', ['app/[id]/a.js'], ['app/i/a.js']],
  ['app/[id]/*.{js,ts}', ['app/[id]/a.js', 'app/i/a.ts'], ['app/x/a.js']],
])('%s leaves out %j, and keeps %j', async (exclude, gone, kept) => {
  expect(await keptOf([...gone, ...kept], { exclude })).toEqual(kept);
});

it('warns of a glob that matches nothing, and refuses braces past the limit', async () => {
  expect(await warningsOf(lcovOf(PATHS), { exclude: ['*.test.js', '!a.js', 'tests'] })).toEqual([
    expect.stringMatching(/^--exclude "tests" matches no path/),
  ]);
  expect(await refusal(lcovOf(PATHS), { exclude: '{a,b}'.repeat(40) })).toMatch(/^LIMIT_EXCEEDED/);
});

it('agrees with git check-ignore', async () => {
  // Neither extension is met here: there are no braces, and no class is also the name of a folder.
  const names = ['a', 'b', 'ab', 'A', '_a.py', 'a.py', '.a', '(a)', '[x]', 'a b', '!a', 'a+', '*'];
  const pieces = [
    ...names.filter((name) => name !== '[x]'),
    '*',
    '*',
    '**',
    '**',
    '?',
    '*.py',
    'a*',
    '[ab]',
    '[!_]*',
    '[^a]',
    '[a-b]?',
    '\\[x\\]',
    '\\*',
    '\\!a',
    '[[:upper:]]',
  ];
  const random = seeded('globs');
  const some = (most: number, from: string[]) =>
    range(random.between(1, most))
      .map(() => random.pick(from))
      .join('/');
  const maybe = (text: string) => (random.chance(0.25) ? text : '');
  const rounds = range(process.env.COVERLOG_LONG ? 3000 : 120).map(() => ({
    globs: range(random.between(1, 4)).map(
      () => maybe('!') + maybe('/') + some(3, pieces) + maybe('/'),
    ),
    paths: [...new Set(range(25).map(() => some(4, names)))],
  }));

  // Each round has a folder with its own .gitignore, so that git is asked only once.
  const path = scratch();
  execFileSync('git', ['init', '-q', path()]);
  for (const [at, { globs }] of rounds.entries()) {
    mkdirSync(path(`${at}`));
    writeFileSync(path(`${at}`, '.gitignore'), `${globs.join('\n')}\n`);
  }
  const settings = ['-c', 'core.ignoreCase=false', '-c', 'core.excludesFile='];
  const { stdout } = spawnSync(
    'git',
    [...settings, 'check-ignore', '--no-index', '--stdin', '-z'],
    {
      cwd: path(),
      input: rounds.flatMap(({ paths }, at) => paths.map((own) => `${at}/${own}\0`)).join(''),
      encoding: 'utf8',
    },
  );
  const ignored = new Set(stdout.split('\0'));
  expect(ignored.size).toBeGreaterThan(rounds.length);

  for (const [at, { globs, paths }] of rounds.entries()) {
    const kept = paths.filter((own) => !ignored.has(`${at}/${own}`));
    expect(await keptOf(paths, { exclude: globs }), globs.join(' , ')).toEqual(kept);
  }
});
