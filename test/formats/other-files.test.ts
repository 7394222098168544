import { expect, it } from 'vitest';
import { read, refusal, warningsOf } from './helpers.js';

it.each([
  [
    '<?xml version="1.0"?><!DOCTYPE report PUBLIC "-//JACOCO//DTD Report 1.1//EN" "report.dtd"><report>',
    /JaCoCo.*LCOV/,
  ],
  ['{"/a.js": {"path": "/a.js", "statementMap": {}}}', /Istanbul.*lcovonly/],
  ['{"result":[{"scriptId":"1"}]}', /V8.*c8 report/],
  ['{"data":[{"files":[]}]}', /llvm-cov/],
  ['        -:    0:Source:a.c\n', /gcov/],
  ['<?xml version="1.0"?>\n<testsuites/>', /JUnit.*--costs/],
  ['<?xml version="1.0"?>\n<graphml>', /--format edges/],
  ['<!DOCTYPE html>\n<html>', /web page/],
  ['sets = [{1, 2}, {2, 3}]', /Python/],
  ['%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 1\n', /Matrix Market/],
  ['c a note\np cnf 2 1\n1 2 0\n', /CNF/],
  ['NAME a\nROWS\n N cost\n', /MPS/],
  [Buffer.from('PAR1\x15\x04'), /Parquet/],
])('knows %j by name', async (text, advice) => {
  expect(await refusal(text)).toMatch(advice);
});

it.each([
  ['SF:a.js\nDA:1,1\nend_of_record\n', { format: 'lines' }, /--format lcov/],
  ['element,set\na,s\n', { format: 'edges' }, /--format csv/],
  ['6 3\n1 2\n2 3\n1 3\n1\n2\n3\n', { name: 'a.graph' }, /--format metis/],
  ['p hs 3 1\n1 2\n', { format: 'edges' }, /--format pace/],
  ['5 3\n1 2\n2 3\n1 3\n1 2\n2 3\n', { format: 'edges' }, /--format hmetis/],
  ['3 9\n1 2\n8 4\n9 4 5\n', { format: 'lines' }, /counts the lines/],
  ['1,2,3\n2,4\n', { format: 'lines' }, /--list-separator/],
  ['a b c\n', { setPerFile: true }, /--list-separator/],
  ['id,a,b,c\nx,1,0,0\ny,0,1,1\n', { format: 'csv-rows', header: true }, /--format csv-matrix/],
  ['left,right\na,b\nb,c\n', { format: 'edges' }, /--header/],
  ['p edge 3 4\ne 1 2\ne 2 3\n', {}, /counts each twice/],
])('warns that %j may not be what %j says', async (text, options, warning) => {
  expect(await warningsOf(text, options)).toContainEqual(expect.stringMatching(warning));
});

it.each([
  [
    'a.js:1 a.js:2\nb.js:1\n',
    { format: 'lines' },
    { 'a.js:1': ['1'], 'a.js:2': ['1'], 'b.js:1': ['2'] },
  ],
  ['0 1\n1 0\n', { format: 'lines' }, { 0: ['1', '2'], 1: ['1', '2'] }],
  ['main depot: a.js:1\n', { format: 'lines' }, { 'a.js:1': ['main depot'] }],
  ['1, 2\n2\n', { format: 'lines', listSeparator: ',' }, { 1: ['1'], 2: ['1', '2'] }],
  ['1,2 3,4\n', { format: 'edges' }, { 1: ['1,2', '3,4'] }],
  ['a b 0,5\n', { format: 'edges' }, { 1: ['a', 'b'] }],
  ['New York, Boston\n', { format: 'edges' }, { 1: ['New York', 'Boston'] }],
  ['New York\tBoston\n', { format: 'edges' }, { 1: ['New York', 'Boston'] }],
  ['p edge 2 2\ne 1 2\ne 2 1\n', {}, { '1-2': ['1', '2'] }],
  ['% a note\n4 1\n\n3\n2\n', { format: 'metis' }, { '2-3': ['2', '3'] }],
  ['s,t\n1,0\n1,1\n', { format: 'csv-matrix' }, { 1: ['s'], 2: ['s', 't'] }],
  [',0,1\n0,1,0\n1,1,1\n', { format: 'csv-matrix' }, { 0: ['0'], 1: ['0', '1'] }],
  ['a,1,0\nb,1,1\n', { format: 'csv-matrix', header: false }, { a: ['1'], b: ['1', '2'] }],
  ['1 0\n1 1\n', { format: 'csv-matrix', header: false }, { 1: ['1'], 2: ['1', '2'] }],
  ['set,a,b,Total\ns,1,1,2\nTotal,2,1,3\n', { format: 'csv-matrix' }, { a: ['s'], b: ['s'] }],
  ['[["s"], ["s", "t"]]', { transpose: false }, { 1: ['s'], 2: ['s', 't'] }],
  ['{"meta": ["s"], "mutants": ["t"]}', {}, { meta: ['s'], mutants: ['t'] }],
])('reads %j with %j', async (text, options, elements) => {
  expect(await read(text, options)).toEqual(elements);
});

it.each([
  ['p edge 3 3\ne 1 2\ne 2 3\n', {}, /2 edges, but its header declares 3/],
  ['p td 2 1\n1 3\n', {}, /line 2: found vertex 3/],
  ['3 1\n2\n\n\n', { format: 'metis' }, /line 3: .*only one of its ends/],
  ['3 2\n2\n1 3\n', { format: 'metis' }, /ends early/],
  ['1 0 0\n0 1 1\n0 1\n1 0 0\n', { format: 'lines' }, /line 3: the row has 2 cells/],
  ['3 2\n1 0\n0 1\n', { format: 'matrix' }, /ends early/],
  ['mode: set\na.go:1.1,2.2 1\n', {}, /line 2: expected a block/],
  ['a,1,0,0\nb,0,1,1\n', { format: 'csv-matrix' }, /no header/],
])('refuses %j with %j', async (text, options, reason) => {
  expect(await refusal(text, options)).toMatch(reason);
});

it.each([
  ['vendor,price,parts\nAlder,40,bolt\n', /csv-matrix|csv-rows|--header/],
  ['set,a,b,c\nt,3,0,0\n', /csv-rows|--header|--no-header/],
  ['1 1 0 0\n0 0 1 0\n', /dynsc|dynmatch|edges|lines/],
])('offers no reading of %j that is nonsense', async (text, nonsense) => {
  const message = await refusal(text);
  expect(message).toMatch(/^UNKNOWN_FORMAT/);
  expect(message).not.toMatch(nonsense);
});

it.each([
  ['{"a": ["s"], "b": []}', {}],
  ['{"element":"a","sets":["s"]}\n{"element":"b","sets":[]}\n{"op":"delete","element":"b"}\n', {}],
  ['element,set\na,\nb,\na,s\n', {}],
  ['element,s,t\na,1,0\nb,0,0\n', {}],
  [['set,a,b\nt,0,0\n', 'set,a,b\ns,1,0\n'], { format: 'csv-matrix' }],
])('skips the element of %j that has no set, only if asked', async (text, options) => {
  expect(await refusal(text, options)).toContain('--skip-uncovered');
  const skipping = { ...options, skipUncovered: true };
  expect(await read(text, skipping)).toEqual({ a: ['s'] });
  expect(await warningsOf(text, skipping)).toEqual(['Skipped 1 element that no set holds: "b".']);
});
