import { readdirSync, statSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Auditor } from '../support/auditor.js';
import { insert, randomHistory, range, remove } from '../support/workloads.js';
import { jsonl, lcov, session } from './session.js';
import { readPage } from '../support/manual.js';

describe('transcripts', () => {
  test('a day with a store', async () => {
    const { transcript } = session({
      'monday.csv': 'element,set\nlogin,auth\nlogin,e2e\ncart,shop\ncart,e2e\nlogo,ui\n',
      'tuesday.csv': 'element,set\nlogin,auth\ncart,shop\ncart,e2e\nhelp,ui\n',
    });
    const text = await transcript(
      'import s.db monday.csv --seed demo --note first',
      'tag s.db monday',
      'sync s.db tuesday.csv',
      'sync s.db tuesday.csv',
      'insert s.db pay shop bank',
      'replace s.db pay bank',
      'remove-set s.db ui',
      'delete s.db pay nothing',
      'delete s.db pay --expected-seq 3',
      'cover s.db --at monday',
      'diff s.db monday',
      'why s.db auth',
      'log s.db --set e2e --to 5',
      'export s.db --format csv --at 2',
      'status s.db',
      'status s.db --json',
      'snapshot s.db',
      'backup s.db copy.db',
      'verify copy.db',
    );
    await expect(text).toMatchFileSnapshot('transcripts/day.txt');
  });

  test('syncing some sets, and ranking', async () => {
    const { transcript } = session({
      'all.info': lcov({ unit: { 'a.js': [1, 2] }, e2e: { 'a.js': [1, 3], 'b.js': [1] } }),
      'e2e.info': lcov({ e2e: { 'a.js': [2], 'c.js': [1] } }),
    });
    const text = await transcript(
      'sync s.db all.info --seed demo',
      'sync s.db e2e.info --partial',
      'export s.db --format csv',
      'rank s.db a.js:2 c.js:1 a.js:9',
      'rank s.db a.js:3 --at 4 --json',
    );
    await expect(text).toMatchFileSnapshot('transcripts/partial.txt');
  });

  test('mistakes', async () => {
    const { transcript, path } = session({
      'twice.jsonl': jsonl([insert('a', ['s']), insert('b', ['s']), insert('a', ['t'])]),
      'notes.txt': 'These are my notes, and not a store.\n',
    });
    const text = await transcript(
      'cover missing.db',
      'delete missing.db a',
      'import new.db twice.jsonl',
      'import new.db absent.csv',
      'import new.db twice.jsonl --window 0',
      'insert new.db a s --delete-at 5',
      'insert no/folder.db a s',
      'status notes.txt',
      'insert s.db a s --seed one --cover matching',
      'insert s.db b s --seed two',
      'cover s.db --at 9',
      'optimize s.db',
      'delete s.db -Verbose',
      'delete s.db -- -Verbose',
      'tag s.db --at 1',
      'log s.db --from 1 --to 0',
      'cover s.db --at 2001-01-01',
      'insert s.db c s,t',
      'postgres://me:secret@localhost/db',
    );
    await expect(text).toMatchFileSnapshot('transcripts/mistakes.txt');
    expect(readdirSync(path()).toSorted()).toEqual(['notes.txt', 's.db', 'twice.jsonl']);
  });
});

describe('import', () => {
  const history = randomHistory('cli', { length: 400, live: 150, sets: 10, f: 2, skew: 4 });

  test('gives a valid past cover, the same for one seed, from gzip, a pipe and many commits', async () => {
    const { run, json, path } = session({ 'h.jsonl.gz': gzipSync(jsonl(history)) });
    await Promise.all([
      run('import a.db h.jsonl.gz --seed x'),
      run('import b.db - --seed x --commit-every 7', jsonl(history)),
    ]);
    const before = statSync(path('a.db')).mtimeMs;
    const [answer, other] = await Promise.all([
      json('cover a.db --at 250'),
      json('cover b.db --at 250'),
    ]);
    const auditor = new Auditor();
    for (const update of history.slice(0, 250)) auditor.apply(update);
    const { cover, matching, ...stats } = answer;
    auditor.check({ cover: () => cover, matching: () => matching, stats: () => stats });
    expect(other).toEqual(answer);
    expect(statSync(path('a.db')).mtimeMs).toBe(before);
    expect(readdirSync(path()).toSorted()).toEqual(['a.db', 'b.db', 'h.jsonl.gz']);
  });

  test('is all or nothing, names a late bad line, and keeps earlier commits only if asked', async () => {
    const long = jsonl([...range(20_000).map((n) => insert(`e${n}`, ['s'])), remove('absent')]);
    const { run, json } = session({ 'long.jsonl': long });
    await run('insert s.db first s');
    expect(await run('import s.db long.jsonl')).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/long.jsonl line 20,?001/),
    });
    expect(await json('status s.db')).toMatchObject({ seq: 1 });
    const { stderr } = await run('import s.db long.jsonl --commit-every 6000');
    expect(stderr).toMatch(/first 18,000 updates were committed.*\n.*line 20,?001/);
    expect(await json('status s.db')).toMatchObject({ seq: 18_001 });
  });

  test.each([
    ['--offline', [insert('a', ['s']), insert('b', ['s']), remove('a')], ['a@4', 'b', '-a']],
    [
      '--offline --window 2',
      ['a', 'b', 'c', 'd'].map((element) => insert(element, ['s'])),
      ['a@5', 'b@7', 'c@9', '-a', 'd@11', '-b'],
    ],
    [
      '--window 1',
      [
        insert('a', ['s']),
        insert('b', ['s']),
        remove('a'),
        remove('b'),
        remove('old'),
        insert('c', ['s']),
      ],
      ['a', 'b', '-a', '-b', '-old', 'c'],
    ],
  ])('%s logs the right deletes and forecasts', async (flags, updates, expected) => {
    const { run } = session({ 'u.jsonl': jsonl(updates) });
    await run(`insert s.db old s${flags.includes('offline') ? ' --offline' : ''}`);
    await run(`import s.db u.jsonl ${flags}`);
    const events = (await run('log s.db --from 1 --json')).stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const show = ({ op, element, deleteAt }) =>
      `${op === 'delete' ? '-' : ''}${element}${deleteAt ? `@${deleteAt}` : ''}`;
    expect(events.map(show)).toEqual(expected);
  });

  test.each(['--idempotency-key k', '--commit-every 1', '--commit-every 3'])(
    '--window deletes a former element once, with %s',
    async (flags) => {
      const updates = [remove('x'), insert('x', ['s']), insert('y', ['s']), remove('x')];
      const { run, json } = session({ 'u.jsonl': jsonl(updates) });
      await run('insert s.db x s');
      const first = await json(`import s.db u.jsonl --window 1 ${flags}`);
      expect(first).toMatchObject({ seq: 5, elements: 1 });
      if (flags.includes('key'))
        expect(await json(`import s.db u.jsonl --window 1 ${flags}`)).toEqual(first);
    },
  );

  test('--offline can be retried with its key, and is missed if it is left out', async () => {
    const { run, json } = session({
      'h.jsonl': jsonl(history),
      'more.jsonl': jsonl([insert('z', ['s'])]),
    });
    const first = await json('import s.db h.jsonl --offline --idempotency-key k');
    expect(await json('import s.db h.jsonl --offline --idempotency-key k')).toEqual(first);
    expect((await run('import s.db more.jsonl')).stderr).toMatch(/^warning: .*--offline/);
  });

  test('by several processes that all create one file loses nothing', async () => {
    const { run, json } = session();
    const results = await Promise.all(
      range(4).map((n) => run('import s.db -', jsonl([insert(`e${n}`, [`s${n}`])]))),
    );
    expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
    expect(await json('cover s.db')).toMatchObject({ seq: 4, cover: ['s0', 's1', 's2', 's3'] });
  });
});

describe('other commands', () => {
  const pace = 'p hs 6 6\n1 2\n2 3\n3 4\n4 5\n5 6\n6 1\n';

  test('solve and simulate need no store', async () => {
    const { json, path } = session({ 'ring.hgr': pace });
    const [solved, simulated] = await Promise.all([
      json('solve ring.hgr'),
      json('simulate ring.hgr'),
    ]);
    expect(solved).toMatchObject({
      elements: 6,
      coverSize: 3,
      lowerBound: 3,
      matching: ['1', '3', '5'],
    });
    expect(['1,3,5', '2,4,6']).toContain(solved.cover.join());
    expect(simulated).toMatchObject({
      coverSize: 6,
      updates: 6,
      messages: { worst: expect.any(Number) },
    });
    expect(readdirSync(path())).toEqual(['ring.hgr']);
  });

  test('awkward ids cannot drive the terminal, and survive export', async () => {
    const ids = ['\u001b[2J', 'two\nlines', '"quoted"', '\u009b31m', '\u202eright', '=1+1'];
    const { run, json } = session({ 'u.jsonl': jsonl(ids.map((id) => insert(id, [id]))) });
    await run('import s.db u.jsonl');
    const [cover, log, csv] = await Promise.all([
      run('cover s.db'),
      run('log s.db'),
      run('export s.db --format csv'),
    ]);
    for (const { stdout } of [cover, log]) {
      expect(stdout.split('\n')).toHaveLength(ids.length + 1);
      expect(stdout.replaceAll('\n', '')).toMatch(/^[ -~]+$/);
    }
    await run('import t.db -', csv.stdout);
    expect((await json('cover t.db')).cover).toEqual(ids.toSorted());
  });

  test('--help groups every command by job', async () => {
    await expect((await session().run('--help')).stdout).toMatchFileSnapshot(
      'transcripts/help.txt',
    );
  });

  test('every command is in the manual with all its flags, and takes --json', async () => {
    const { buildProgram } = await import('../../src/cli/program.js');
    const manual = readPage('docs/cli.md');
    for (const command of buildProgram().commands) {
      const flags = command.options.map((option) => option.long!);
      expect(flags).toContain('--json');
      for (const word of [`\`${command.name()} `, ...flags]) expect(manual).toContain(word);
    }
    expect((await session().run('--version')).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  });
});
