// As ../1.0/commands.ts, for the commands and flags that this release added.
export const FILES = {
  'day.csv': 'element,set\na,x\na,z\nb,y\nb,z\nc,y\n',
  'costs.csv': 'set,cost\nx,1.5\ny,2\nz,5\n',
  'priced.csv': 'element,set,cost,euros\na,x,3,1\na,y,2,4\n',
  'plain.csv': 'element,set\na,x\nb,y\n',
  'priced.json': '{"y":2}',
  'twins.json': '{"a":["x","y"],"b":[]}',
  'lists.json': '[["x"]]',
  'run.lcov':
    'TN:x\nSF:a.js\nDA:1,1\nBRDA:1,0,1,1\nend_of_record\n' +
    'TN:x\nSF:b.js\nDA:1,1\nend_of_record\nTN:x\nSF:c.ts\nDA:1,1\nend_of_record\n',
  'log.csv': 'what:id:in\ninsert:a:x+y\n',
  'bare.csv': 'x,a\n',
  'whole.txt': 'x\ny\n',
  'short.txt': '# a comment\nx\nq\n',
  'run.txt': 'run.lcov\n',
};

const WRITE = '--note why --durability normal --busy-timeout 5 --json';
const SEARCH = '--time 60 --steps 1000';
const COVERAGE = 'run.lcov --branches --include *.js --exclude b.js --set-per-file';
const COLUMNS = '--delimiter : --op-column what --element-column id --set-column 3';

export const COMMANDS: [string, number | string | RegExp | object[]][] = [
  [
    'solve day.csv --costs costs.csv --json',
    [{ cover: ['x', 'y'], cost: 3.5, bound: 3.5, uncovered: 0, uncoveredElements: [] }],
  ],
  [
    'solve day.csv --costs costs.csv --budget 2 --json',
    [{ cover: ['y'], cost: 2, covered: 2, curve: [{ set: 'y', cost: 2, covered: 2 }] }],
  ],
  ['solve day.csv --costs costs.csv --share 60%', 'y\n'],
  ['solve day.csv --ban y --pin x --json', [{ cover: ['x', 'z'], uncoveredElements: ['c'] }]],
  ['solve priced.csv --weighted', 'y\n'],
  ['solve priced.csv --cost-column euros', 'x\n'],
  [`solve ${COVERAGE} --json`, [{ elements: 2, cover: ['run.lcov'] }]],
  ['solve lists.json --no-transpose --skip-uncovered', 'x\n'],
  [`simulate ${COVERAGE} --json`, [{ updates: 2 }]],
  ['simulate lists.json --no-transpose --skip-uncovered --json', [{ updates: 1 }]],

  ['check whole.txt day.csv --json', [{ ok: true, elements: 3, missed: [], add: [], unknown: [] }]],
  [`check run.txt ${COVERAGE}`, ''],
  ['check whole.txt lists.json --no-transpose --skip-uncovered --encoding utf-8', ''],
  ['check whole.txt bare.csv --format csv-pairs --no-header --transpose', ''],
  [`check whole.txt log.csv ${COLUMNS} --list-separator + --header`, ''],

  [
    `import i.db day.csv --costs costs.csv --optimize ${SEARCH} --json`,
    [{ cost: 3.5, bound: 3.5, uncovered: 0 }],
  ],
  ['import i2.db priced.csv --weighted --cost-column euros --optimize --json', [{ cost: 1 }]],
  [`import i3.db ${COVERAGE} --json`, [{ elements: 2 }]],
  ['import i4.db lists.json --no-transpose --skip-uncovered --json', [{ elements: 1 }]],
  [`sync t.db day.csv --costs costs.csv --optimize ${SEARCH}`, '+ x\n+ y\n'],
  ['sync t.db lists.json --no-transpose --tolerance 5% --dry-run', '- y\n'],
  ['status t.db --json', [{ elements: 3, cost: 3.5, bound: 3.5, uncovered: 0 }]],
  ['status t.db', /2 of 3 sets, cost 3\.5, optimal/],
  ['optimize t.db --json', [{ cost: 3.5, bound: 3.5, stopped: 'optimal' }]],
  ['cover t.db --unused', 'z\n'],
  [
    `prove t.db ${SEARCH} -o proof.json --busy-timeout 5 --json`,
    [{ cost: 3.5, bound: 3.5, optimal: true, certificate: { prices: {} } }],
  ],
  ['prove t.db --at 0 --output proof.json --json', [{ seq: 0, cost: 0, bound: 0 }]],
  ['choose t.db --budget 2 --busy-timeout 5', 'y\n'],
  [
    'choose t.db --share 60% --json',
    [{ cover: ['y'], cost: 2, covered: 2, elements: 3, curve: [{ set: 'y' }] }],
  ],
  ['choose t.db --share 0.5 --at 0', ''],
  ['sync t2.db priced.csv --weighted --cost-column euros --optimize', '+ x\n'],
  [`sync t3.db ${COVERAGE}`, '+ run.lcov\n'],
  ['sync t4.db twins.json --skip-uncovered --json', [{ seq: 1 }]],
  ['pin t4.db x', /^seq 2\n/],
  ['cover t4.db --unused --json', [{ seq: 2, unused: ['y'], identical: [['x', 'y']] }]],

  ['import s.db plain.csv --json', [{ seq: 2 }]],
  [`cost s.db x 3 --expected-seq 2 --idempotency-key c ${WRITE}`, [{ seq: 3, added: [] }]],
  ['cost s.db x default', 'seq 4\n'],
  ['cost s.db --costs priced.json --encoding utf-8', 'seq 5\n'],
  [`pin s.db p q --expected-seq 5 --idempotency-key p ${WRITE}`, [{ seq: 7, added: ['p', 'q'] }]],
  [`ban s.db y --expected-seq 7 --idempotency-key b ${WRITE}`, [{ seq: 8, removed: ['y'] }]],
  ['cover s.db --uncovered', 'b\n'],
  ['cover s.db --uncovered --json', [{ seq: 8, uncovered: ['b'] }]],
  [`release s.db y q --expected-seq 8 --idempotency-key r ${WRITE}`, [{ seq: 10, added: ['y'] }]],
  ['diff s.db 2 3', 'cost x 1 -> 3\n'],
  [
    'diff s.db 4 --json',
    [{ costs: [{ set: 'y', from: 1, to: 2 }], rules: [{ set: 'p', from: null, to: 'pinned' }] }],
  ],
  [
    'log s.db --from 2 --to 3 --json',
    [{ op: 'cost', set: 'x', cost: 3, previous: 1, endsCommit: true }],
  ],
  [
    'log s.db --commits -n 1 --json',
    [{ from: 8, seq: 10, time: /Z$/, note: 'why', added: ['y'], removed: ['q'], rules: 2 }],
  ],
  ['log s.db --commits --last 2 --json', [{ seq: 8 }, { seq: 10 }]],
  ['export s.db --at 3 --format csv', 'element,set,cost,set rule\na,x,3,\nb,y,,\n'],
  ['export s.db', /^\{"op":"rule","set":"p","rule":"pinned"\}$/m],
  ['report s.db -o s.html --by event --json', [{ exactPoints: 11 }]],
  ['report s.db -o s.html --by commit --json', [{ from: 0, to: 10 }]],
  [
    'archive s.db old.db --before 4 --busy-timeout 5 --json',
    [{ from: 0, to: 4, location: /old\.db$/ }],
  ],
  ['verify s.db --archive old.db --json', [{ ok: true, archives: [{ to: 4, checked: true }] }]],
  ['cover old.db --at 1', 'x\n'],

  ['cover s.db --at 1', 2],
  ['cost s.db x dear', 2],
  ['ban s.db x --expected-seq 1', 1],
  ['choose s.db --share 200%', 2],
];

export const REFUSALS: [string, RegExp][] = [
  ...['cost s.db x 1', 'pin s.db x', 'ban s.db x', 'release s.db x', 'prove s.db'].map(
    (line): [string, RegExp] => [`${line} --name one`, /takes no name/],
  ),
  ['choose s.db --budget 1 --name one', /takes no name/],
  ['archive s.db n.db --before 5 --name one', /takes no name/],
  ['archive s.db n.db --before 5 --to-name one', /takes no name/],
];

/** Checks that fail. Each exits with 1, and still prints its result. */
export const FAILURES: [string, string | object[]][] = [
  ['check short.txt plain.csv', 'b\n'],
  [
    'check short.txt plain.csv --json',
    [{ ok: false, elements: 2, missed: ['b'], add: ['y'], unknown: ['q'] }],
  ],
  [
    `verify s.db --expected-hash ${'0'.repeat(64)} --json`,
    [{ ok: false, code: 'LOG_DAMAGED', firstBadSeq: null, message: /./ }],
  ],
];
