import type { Random } from '../support/random.js';
import { range } from '../support/workloads.js';

const text = (lines: unknown[]) => `${lines.join('\n')}\n`;
const numbered = (count: number) => range(count).map((index) => String(index + 1));

/** Elements and sets numbered from 1, with every set in use. */
export function randomInstance(random: Random, frequency?: number) {
  const sets = numbered(random.between(4, 7));
  const rows = numbered(random.between(8, 14)).map((element, index): [string, string[]] => {
    const first = sets[index % sets.length];
    const rest = sets.filter((set) => set !== first);
    const others = range((frequency ?? random.between(1, 4)) - 1).map(() => random.take(rest));
    return [element, [first, ...others].toSorted()];
  });
  const columns = sets.map((set): [string, string[]] => [
    set,
    rows.filter(([, own]) => own.includes(set)).map(([element]) => element),
  ]);
  return { sets, rows, columns, size: `${rows.length} ${sets.length}` };
}

interface Sample {
  write(instance: ReturnType<typeof randomInstance>): string;
  frequency?: number;
  options?: object;
  /** What the file means, if not the instance itself. */
  meaning?(rows: [string, string[]][]): [string, string[]][];
}

const inserts = (rows) => rows.map(([element, sets]) => ({ op: 'insert', element, sets }));
const comesAndGoes = [
  { op: 'insert', element: 'gone', sets: ['1'] },
  { op: 'delete', element: 'gone' },
];
const distinctEdges = (rows) => [
  ...new Map<string, string[]>(rows.map(([, ends]) => [ends.join('-'), ends])),
];

/** A writer for each reader, sharing no code with it. A name starts with the format. */
export const SAMPLES: Record<string, Sample> = {
  jsonl: {
    write: ({ rows }) =>
      text([...comesAndGoes, ...inserts(rows)].map((update) => JSON.stringify(update))),
  },
  'json array': {
    write: ({ rows }) => JSON.stringify([...inserts(rows), ...comesAndGoes], null, 1),
  },
  'json object': { write: ({ rows }) => JSON.stringify(Object.fromEntries(rows)) },
  'json transposed': {
    write: ({ columns }) => JSON.stringify(Object.fromEntries(columns), null, 1),
    options: { transpose: true },
  },
  'csv-pairs': {
    write: ({ columns }) =>
      text([
        'set,element',
        ...columns.flatMap(([set, own]) => own.map((element) => `${set},"${element}"`)),
      ]),
  },
  'csv-rows': {
    write: ({ rows }) => text(['element\tsets', ...rows.map((row) => row.flat().join('\t'))]),
  },
  'csv-matrix': {
    write: ({ rows, sets }) =>
      text([
        ['element', ...sets].join(';'),
        ...rows.map(([element, own]) =>
          [element, ...sets.map((set) => Number(own.includes(set)))].join(';'),
        ),
      ]),
  },
  'csv-log': {
    write: ({ rows }) =>
      text([
        'op,element,sets',
        'insert,gone,1',
        'delete,gone,',
        ...rows.map(([element, sets]) => `insert,${element},${sets.join('|')}`),
      ]),
  },
  lcov: {
    write: ({ columns }) =>
      text(
        columns.flatMap(([set, own]) => [
          `TN:${set}`,
          'SF:a.ts',
          'DA:99,0',
          ...own.map((line) => `DA:${line},2`),
          'end_of_record',
        ]),
      ),
    meaning: (rows) => rows.map(([line, sets]) => [`a.ts:${line}`, sets]),
  },
  dynsc: {
    write: ({ rows }) =>
      text([
        `# ${rows.length + 2} 9 9 4`,
        '0 0 1',
        '1 0',
        ...rows.map((row) => `0 ${row.flat().join(' ')}`),
      ]),
  },
  dynmatch: {
    frequency: 2,
    write: ({ rows }) =>
      text(['# 9 1', '1 8 9', '0 9 8', ...distinctEdges(rows).map(([, [u, v]]) => `1 ${v} ${u}`)]),
    meaning: distinctEdges,
  },
  scp: {
    write: ({ rows, sets, size }) =>
      text([
        size,
        sets.map(() => 1).join(' '),
        ...rows.flatMap(([, own]) => [own.length, own.join(' ')]),
      ]),
  },
  rail: {
    write: ({ columns, size }) =>
      text([size, ...columns.map(([, own]) => `1 ${own.length} ${own.join(' ')}`)]),
  },
  steiner: {
    frequency: 3,
    write: ({ rows, sets }) =>
      text([`${sets.length} ${rows.length}`, ...rows.map(([, own]) => own.join(' '))]),
  },
  'pace hs': {
    write: ({ rows, sets }) =>
      text([
        'c made up',
        `p hs ${sets.length} ${rows.length}`,
        ...rows.map(([, own]) => own.join(' ')),
      ]),
  },
  'pace ds': {
    frequency: 2,
    write: ({ rows }) => text([`p ds 9 ${rows.length}`, ...rows.map(([, ends]) => ends.join(' '))]),
    meaning: (rows) =>
      numbered(9).map((vertex) => [
        vertex,
        [...new Set([vertex, ...rows.flatMap(([, ends]) => (ends.includes(vertex) ? ends : []))])],
      ]),
  },
  hmetis: { write: ({ rows, size }) => text([size, ...rows.map(([, own]) => own.join(' '))]) },
  'hmetis weighted': {
    write: ({ rows, sets, size }) =>
      text([`${size} 11`, ...rows.map(([, own]) => `50 ${own.join(' ')}`), ...sets]),
  },
  lines: {
    write: ({ columns }) => text(columns.map(([, own]) => own.join(' '))),
    options: { format: 'lines' },
  },
  'lines transposed': {
    write: ({ rows }) => text(rows.map(([, own]) => own.join(' '))),
    options: { format: 'lines', transpose: true },
  },
  edges: {
    frequency: 2,
    write: ({ rows }) => text(rows.map(([, ends], index) => `${ends.join(' ')} ${1e9 + index}`)),
  },
};
