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

const bits = (ids: string[], own: string[]) => ids.map((id) => Number(own.includes(id)));
const neighbours = (rows, vertex) =>
  distinctEdges(rows).flatMap(([, ends]) =>
    ends.includes(vertex) ? ends.filter((end) => end !== vertex) : [],
  );
const asLines = (rows) => rows.map(([line, sets]) => [`a.ts:${line}`, sets]);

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
    meaning: asLines,
  },
  'lcov branches': {
    write: ({ columns }) =>
      text(
        columns.flatMap(([set, own]) => [
          `TN:${set}`,
          'SF:a.ts',
          ...own.flatMap((branch) => [`BRDA:7,0,${branch},3`, `BRDA:8,0,${branch},-`]),
          'end_of_record',
        ]),
      ),
    options: { branches: true },
    meaning: (rows) => rows.map(([branch, sets]) => [`a.ts:7#0.${branch}`, sets]),
  },
  'coverage-py': {
    write({ rows }) {
      const contexts = rows.map(([line, own]) => [line, ['', ...own.map((set) => `${set}|run`)]]);
      const file = {
        executed_lines: [99],
        contexts: { ...Object.fromEntries(contexts), 99: [''] },
      };
      return JSON.stringify({ meta: { show_contexts: true }, files: { 'a.ts': file } }, null, 1);
    },
    meaning: asLines,
  },
  stryker: {
    write({ rows, sets }) {
      const killed = rows.map(([id, own]) => ({
        id,
        status: 'Killed',
        killedBy: own.map((set) => `t${set}`),
      }));
      const mutants = [{ id: '0', status: 'Survived', coveredBy: ['t1'] }, ...killed];
      const tests = sets.map((name) => ({ id: `t${name}`, name }));
      const files = { 'a.ts': { source: '{"a": [\n', mutants } };
      return JSON.stringify({ files, schemaVersion: '1.0', testFiles: { 'a.spec.ts': { tests } } });
    },
    meaning: (rows) => rows.map(([id, sets]) => [`a.ts #${id}`, sets]),
  },
  go: {
    write: ({ rows }) =>
      text([
        'mode: count',
        'a.go:99.1,99.9 1 0',
        ...rows.map(([line]) => `a.go:${line}.1,50.2 2 7`),
      ]),
    meaning: (rows) => rows.map(([line]) => [`a.go:${line}.1,50.2`, ['input']]),
  },
  list: {
    write: ({ rows }) => text(rows.map(([element]) => `line ${element}`)),
    options: { setPerFile: true },
    meaning: (rows) => rows.map(([element]) => [`line ${element}`, ['input']]),
  },
  'json lists': {
    write: ({ columns }) =>
      JSON.stringify(
        columns.map(([, own]) => own.map(Number)),
        null,
        1,
      ),
    options: { transpose: true },
  },
  'csv-matrix bare': {
    write: ({ rows, sets }) => text(rows.map(([, own]) => bits(sets, own).join())),
    options: { format: 'csv-matrix', header: false },
  },
  'csv-pairs listed': {
    write: ({ columns }) =>
      text(['vendor,parts', ...columns.map(([set, own]) => `${set},${own.join(';')}`)]),
    options: { setColumn: 'vendor', elementColumn: 'parts', listSeparator: ';', delimiter: ',' },
  },
  'matrix spaced': {
    write: ({ rows, sets, size }) =>
      text([size, ...rows.map(([, own]) => bits(sets, own).join(' '))]),
    options: { format: 'matrix' },
  },
  'matrix solid, as lines': {
    write: ({ rows, columns }) =>
      text(columns.map(([, own]) => bits(numbered(rows.length), own).join(''))),
    options: { format: 'lines' },
  },
  'lines named': {
    write: ({ columns }) =>
      text(columns.map(([set, own]) => `${set}: ${own.join(', ')}`).toReversed()),
    options: { format: 'lines' },
  },
  'edges table': {
    frequency: 2,
    write: ({ rows }) => text(['Id,Source,Target', ...rows.map((row) => row.flat().join())]),
    options: { format: 'edges' },
  },
  dimacs: {
    frequency: 2,
    write: ({ rows }) =>
      text(['c made up', `p edge 9 ${rows.length}`, ...rows.map(([, [u, v]]) => `e ${v} ${u}`)]),
    meaning: distinctEdges,
  },
  'dimacs td': {
    frequency: 2,
    write: ({ rows }) => text([`p td 9 ${rows.length}`, ...rows.map(([, ends]) => ends.join(' '))]),
    meaning: distinctEdges,
  },
  metis: {
    frequency: 2,
    write: ({ rows }) =>
      text([
        `8 ${distinctEdges(rows).length} 011`,
        ...numbered(8).map((vertex) =>
          [1, ...neighbours(rows, vertex).map((other) => `${other} 90`)].join(' '),
        ),
      ]),
    meaning: distinctEdges,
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
