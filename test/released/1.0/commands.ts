/** The files that the commands read. */
export const FILES = {
  'day.csv': 'element,set\na,x\nb,y\n',
  'next.json': '{"a":["x"],"c":["z"]}',
  'tests.csv': 'test,line\nauth,login\ne2e,login\nshop,cart\ne2e,cart\n',
  'log.csv': 'what:id:in\ninsert:a:x+y\n',
  'bare.csv': 'x,a\n',
};

const TESTS = 'tests.csv --set-column test --element-column line';
const WRITE = '--note why --durability normal --busy-timeout 5 --json';
const FIXED = '--seed one --algorithm cubic --cover matching --offline';
const HASH = /^[0-9a-f]{64}$/;

/**
 * Each command line in turn, with its exit status if that is not 0, or else what it prints: the
 * exact text, a pattern, or the fields of each line of JSON.
 */
export const COMMANDS: [string, number | string | RegExp | object[]][] = [
  ['--version', /^\d+\.\d+\.\d+/],
  [
    `import s.db day.csv --expected-seq 0 --idempotency-key k ${WRITE}`,
    [
      {
        seq: 2,
        elements: 2,
        sets: 2,
        maxFrequency: 1,
        coverSize: 2,
        lowerBound: 2,
        matchedSets: 2,
      },
    ],
  ],
  ['import s.db day.csv --idempotency-key k --json', [{ seq: 2 }]],
  ['tag s.db monday --json', [{ name: 'monday', seq: 2 }]],
  ['tag s.db first --at 1', '1\tfirst\n'],
  ['tag s.db', '1\tfirst\n2\tmonday\n'],
  ['sync s.db next.json', '+ z\n- y\n'],
  [
    `sync s.db next.json --format json --expected-seq 4 --idempotency-key s ${WRITE}`,
    [{ seq: 4, added: [], removed: [] }],
  ],
  [
    `insert s.db d w --expected-seq 4 --idempotency-key i ${WRITE}`,
    [{ seq: 5, added: ['w'], removed: [] }],
  ],
  [
    `replace s.db d x v --expected-seq 5 --idempotency-key r ${WRITE}`,
    [{ seq: 7, removed: ['w'] }],
  ],
  [`remove-set s.db v --expected-seq 7 --idempotency-key m ${WRITE}`, [{ seq: 9 }]],
  ['insert s.db -- -e z', 'seq 10\n'],
  [
    `delete s.db --expected-seq 10 --idempotency-key d ${WRITE} -- -e d`,
    [{ seq: 12, added: [], removed: [] }],
  ],
  ['cover s.db', 'x\nz\n'],
  ['cover s.db --at monday --json', [{ seq: 2, cover: ['x', 'y'], matching: ['a', 'b'] }]],
  ['cover s.db --at 2000-01-31T09:30:00Z', ''],
  ['status s.db', /Head hash +[0-9a-f]{64}/],
  [
    'status s.db --at 1 --json --engine',
    [{ seq: 1, options: { algorithm: 'quadratic' }, engine: { randomDraws: 0 } }],
  ],
  ['export s.db --at 1 --json', [{ op: 'insert', element: 'a', sets: ['x'] }]],
  ['export s.db --format csv', 'element,set\na,x\nc,z\n'],
  ['export s.db --format pace', /^p hs 2 2$/m],
  ['export s.db --format pace-solution', /^2\n1\n2\n/m],
  [
    'log s.db --from first --to 2 --json',
    [{ seq: 2, op: 'insert', element: 'b', sets: ['y'], added: ['y'], note: 'why' }],
  ],
  ['log s.db --element b --json', [{ op: 'insert' }, { op: 'delete' }]],
  ['log s.db --set z --to 4', /^3 \S+ insert c \[z\] \+z\n$/],
  ['diff s.db monday', '+ z\n- y\n'],
  [
    'diff s.db 0 1 --json',
    [{ from: 0, to: 1, added: ['x'], removed: [], inserted: ['a'], deleted: [], changed: [] }],
  ],
  [
    'why s.db y --at 2 --json',
    [{ set: 'y', seq: 2, inCover: true, event: { seq: 2 }, elements: 1, onlyCovers: ['b'] }],
  ],
  [
    'report s.db -o s.html --from 1 --to monday --json',
    [{ file: 's.html', from: 1, to: 2, verification: 'verified' }],
  ],
  ['report s.db --output - --no-verify', /^<!doctype html>/i],
  [
    'optimize s.db --time 5 --steps 100 --json',
    [{ seq: 12, added: [], removed: [], coverSize: 2, lowerBound: 2, stopped: 'optimal' }],
  ],
  ['snapshot s.db --json', [{ seq: 12 }]],
  ['backup s.db b.db --json', [{ seq: 12, headHash: HASH }]],
  ['copy b.db c.db --json', [{ seq: 12, headHash: HASH }]],
  ['verify c.db --json', [{ ok: true, seq: 12, headHash: HASH }]],
  [`verify c.db --expected-hash ${'0'.repeat(64)}`, 1],

  [`import w.db day.csv --window 1 --commit-every 1 ${FIXED} --json`, [{ seq: 3, elements: 1 }]],
  [`insert o.db a x y --delete-at 5 ${FIXED}`, 'seq 1\n+ x\n+ y\n'],
  [`sync t.db ${TESTS} ${FIXED} --json`, [{ seq: 2 }]],
  [`solve ${TESTS} --seed one --time 5 --steps 100`, 'e2e\n'],
  [
    `solve ${TESTS} --header --encoding utf-8 --json`,
    [{ elements: 2, coverSize: 1, cover: ['e2e'] }],
  ],
  ['solve bare.csv --format csv-pairs --no-header --transpose', 'x\n'],
  [
    'simulate log.csv --delimiter : --op-column what --element-column id --set-column 3 --list-separator + --seed one --json',
    [{ coverSize: 2, lowerBound: 1, updates: 1, messages: {}, rounds: {} }],
  ],

  ['delete s.db absent', 2],
  ['delete s.db a --expected-seq 1', 1],
  ['insert s.db f x --seed other', 2],
  ['cover absent.db', 1],
];

/** Flags that need PostgreSQL, or would wait for ever. Each refusal shows that the flag is known. */
export const REFUSALS: [string, RegExp][] = [
  ['cover s.db --name one', /takes no name/],
  ['copy s.db n.db --to-name one', /takes no name/],
  ['log absent.db --follow', /no store/],
  ['log absent.db -f', /no store/],
];
