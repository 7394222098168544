import { describe, expect, it } from 'vitest';
import { read, refusal, updatesOf, warningsOf } from './helpers.js';

const EXPECTED = { a: ['s', 't'], '007': ['t'] };

describe('one instance, as people save it', () => {
  it.each([
    ['pairs in any order', 'element,set\na,s\n007,t\na,t\na,s\n'],
    ['header case and spaces', ' Element ID , SET \na , s\n007, t\na,t\n'],
    ['quoted cells', '"element";"set"\n"a";"s"\n"007"; "t"\n"a";"t"\n'],
    ['a sep= line', 'sep=|\nelement|set\na|s\n007|t\na|t\n'],
    ['titles', 'Monitors, by flow\nExported:,today\n,\nelement,set\na,s\n007,t\na,t\n'],
    ['empty rows and columns', ',element,set,\n,a,s,\n,,,\n\n,007,t,\n,a,t,\n'],
    ['comments', '# a, b\nelement,set\na,s\n#note\n007,t\na,t\n# made by "x", today\n'],
    ['other columns', 'note,set,element\n"x,\ny",s,a\n,t,007\n,t,a\n'],
    ['a header repeated by cat', 'element,set\na,s\nelement,set\n007,t\na,t\n'],
    ['zeros kept for Excel', 'element,set\na,s\n="007",t\na,t\n'],
    ['a Markdown table', '| element | set |\n|---|:-:|\n| a | s |\n| 007 | t |\n| a | t |\n'],
    ['a Markdown matrix', '|element|s|t|\n|:--|--:|-|\n|a|1|1|\n|007|0|1|\n'],
    ['ragged rows', 'element,sets\na,s,t\n007,t\n'],
    ['numbered columns', 'element,set 1,set 2,note\na,s,t,x\n007,t,,y\n'],
    ['lists in cells', 'element,sets\na,s; t\n007,t\n'],
    ['lists as Python and JSON print them', `element,sets\na,"['s', 't']"\n007,"[""t""]"\n`],
    ['a comment after a row', 'element,sets\na,s,t,# both\n007,t\n'],
    ['a row for each set', 'set,elements\ns,a\nt,a,007\nempty\n'],
    ['a matrix of marks', 'element\ts\tt\tnote\na\tx\tTRUE\tsee b\n007\t\t1.0\t\n'],
    ['a matrix with a row for each set', 'set,a,007\ns,1,0\nt,1,1\n'],
    ['named columns', 'Test,Line\ns,a\nt,007\nt,a\n', { elementColumn: 'line', setColumn: 'test' }],
    ['one named column of two', 'test,line\ns,a\nt,007\nt,a\n', { setColumn: 'test' }],
    [
      'columns by position',
      '1,s,a,x\n2,t,007\n3,t,a\n',
      { header: false, elementColumn: '3', setColumn: 2 },
    ],
    ['an unknown header', 'test,line\ns,a\nt,007\nt,a\n', { header: true, transpose: true }],
    ['no header', 'a,s\n007,t\na,t\n', { header: false }],
    [
      'rows with no header',
      'a s t\n007 t\n',
      { format: 'csv-rows', header: false, delimiter: ' ' },
    ],
    ['a matrix with a blank corner', ',s,t\na,1,1\n007,0,1\n', { format: 'csv-matrix' }],
    ['a transposed matrix', 'test,a,007\ns,1,0\nt,1,1\n', { transpose: true }],
    ['lists parted by spaces', 'element,sets\na,s t\n007,t\n', { listSeparator: ' ' }],
    [
      'a log whose op has another name',
      'action,element,set\nadd,b,s\nremove,b,s\nadd,a,s,t\nadd,007,t\n',
    ],
  ])('%s', async (_, text, options = {}) => {
    expect(await read(text, options)).toEqual(EXPECTED);
  });
});

it('keeps ids as written', async () => {
  const text = `element,set\n#12,7\n'tis,007\n5" disk," a "\n__proto__,"x\r\ny"\n`;
  expect(Object.entries(await read(text))).toEqual([
    ['#12', ['7']],
    ["'tis", ['007']],
    ['5" disk', [' a ']],
    ['__proto__', ['x\ny']],
  ]);
});

it('splits and trims alike before and after the first quote', async () => {
  const rows = '\u00a0a\u3000\t\t s \n \t\t\nb\t\tt\u00a0\n';
  const plain = await read(`element\tnote\tset\n${rows}`);
  expect(plain).toEqual({ a: ['s'], b: ['t'] });
  expect(await read(`"element"\tnote\tset\n${rows}`)).toEqual(plain);
});

it('reads deleteAt in a log', async () => {
  expect(await updatesOf('op,element,set,delete_at\nINSERT,a,s,5\ndelete,a,,\n')).toEqual([
    { op: 'insert', element: 'a', sets: ['s'], deleteAt: 5 },
    { op: 'delete', element: 'a' },
  ]);
});

it.each([
  ['test,line\ns,a\n', /^UNKNOWN_FORMAT .*"test", "line".*--element-column.*--no-header/s],
  [',s,t\na,1,1\nb,0,1\n', /^UNKNOWN_FORMAT .*matrix.*--transpose/s],
  ['element,set1,set2\na,1,0\nb,0,1\n', /^UNKNOWN_FORMAT .*csv-matrix.*csv-rows/s],
  ['element,sets\na,s t\n', /^UNKNOWN_FORMAT input line 2: .*--list-separator/],
  ['a,s\n', /^UNKNOWN_FORMAT .*names or data.*--no-header/s, { format: 'csv-pairs' }],
  ['a,b;c\nd,e;f\n', /^UNKNOWN_FORMAT .*--delimiter/],
  ['element,set\na,s\nb,\n', /^BAD_FILE input line 3: element "b" is in no set/],
  ['element,set\nb,t\n"a\na",s\n\n,t\n', /^BAD_FILE input line 6: the row has no element/],
  ['element,set\na,s,t\n', /^BAD_FILE input line 2: the cell "t" is beyond the last column/],
  ['element,set\na,s\nb,"t\nc,u\n', /^BAD_FILE input line 3: the file ends inside a quoted cell/],
  ['element,s,t\na,1,1\nb,1\n', /^BAD_FILE input line 3: the row ends early/],
  ['element,s,t\na,1,1\nb,0,0\n', /^BAD_FILE input line 3: element "b" is in no set/],
  [
    'element,s,t\na,1,1\nb,1,0\nc,1,0\nd,3,1\n',
    /^BAD_FILE input line 5: expected 0 or 1 under "s"/,
  ],
  ['set,a,b\ns,1,0\nt,1,0\n', /^BAD_FILE input line 1: element "b" is in no set/],
  ['op,element,set\nmove,a,s\n', /^BAD_FILE input line 2: expected insert or delete/],
  ['element,sets\na,s,t\na,u\n', /^DUPLICATE_ELEMENT input line 3/],
  [
    'a,b\n1,2\n',
    /^BAD_FILE .*no column "c" for --set-column. The columns are "a", "b"/,
    { setColumn: 'c' },
  ],
  ['op,element,set\ninsert,a,s\n', /^INVALID_OPTION .*--transpose/, { transpose: true }],
])('refuses %j', async (text, expected, options = {}) => {
  expect(await refusal(text, options)).toMatch(expected);
});

it.each([
  ['element,set,cost\na,s,1\nb,t,2\nc,u,3\n', 'unequal costs'],
  ['element,set,covered\na,s,1\na,t,0\n', 'column "covered" is ignored'],
  ['element,set\n1.23457E+11,s\n', 'reformatted number'],
  ['element,tests\na,s|t\n', 'each cell is read as one id'],
  ['element,sets\na,s|t\n', 'split at "|"'],
  ['element,set\na,s\nTotal,1\n', 'line 3: the last row, "Total"'],
  ['element,s,t,Sum\na,1,0,1\nb,0,1,1\n', 'line 1: the column, "Sum"'],
  ['x,y\nelement,set\na,s\n', 'skipped 1 row above'],
  ['element,set\n# 1,s\n', 'as a comment'],
  ['element,set\ne\u0301,s\n', 'NFD'],
])('warns of what it assumes in %j', async (text, warning) => {
  expect(await warningsOf(text)).toEqual([expect.stringContaining(warning)]);
});

it('reads a header alone as an empty instance', async () => {
  expect(await read('element,set\n')).toEqual({});
});

it('says how to merge the rows of a repeated element', async () => {
  const [text, warnings] = ['element,sets\na,s\nb,s\na,t\n', [] as string[]];
  const onWarning = (message) => warnings.push(message);
  expect(await refusal(text, { onWarning })).not.toMatch(/delete/i);
  expect(warnings).toEqual([expect.stringMatching(/line 4: .*--format csv-pairs/)]);
  expect(await read(text, { format: 'csv-pairs' })).toEqual({ a: ['s', 't'], b: ['s'] });
});
