import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { session } from '../cli/session.js';

/** Every two of four sets are an element. The relaxation gives 2, and a cover needs 3. */
const FILES = {
  'pairs.json':
    '{"ab":["a","b"],"ac":["a","c"],"ad":["a","d"],"bc":["b","c"],"bd":["b","d"],"cd":["c","d"]}',
  'people.csv': 'town,people\nac,10\nad,20\ne,70.5\nab,4\n',
  'other.json': '{"x":["a"]}',
  'deep.json': '['.repeat(100_000),
  'cut.json': '{"seq":6,"proof":{"scale":1',
};

test('prove --exact and --check, and choose with --times', async () => {
  const { transcript, write, path } = session(FILES);
  let text = await transcript(
    'sync s.db pairs.json --seed demo',
    'prove s.db -o plain.json',
    'prove s.db --exact --steps 0',
    'prove s.db --exact --steps 100000 -o exact.json',
    'prove s.db --check plain.json',
    'prove s.db --check exact.json',
    'insert s.db e e',
    'prove s.db --check exact.json --json',
    'delete s.db ab',
    'prove s.db --check exact.json --at 8',
    'prove s.db --exact --at 6 --steps 100000',
    'sync other.db other.json',
    'prove other.db --check exact.json',
    'prove s.db --check deep.json',
    'prove s.db --check cut.json --json',
    'prove s.db --check exact.json --exact',
    'choose s.db --times 2',
    'choose s.db --times 2 --budget 3',
    'choose s.db --budget 1 --weights people.csv',
    'choose s.db --share 60% --weights people.csv --json',
  );
  const result = JSON.parse(readFileSync(path('exact.json'), 'utf8'));
  write('boast.json', JSON.stringify({ ...result, bound: 4 }));
  text += await transcript('prove s.db --check boast.json');
  await expect(text).toMatchFileSnapshot('command-line.txt');
});
