import { describe, expect, it } from 'vitest';
import { readCosts } from '../../src/formats/index.js';
import { inPieces } from './helpers.js';

const test = (name, time, classname = '', inner = '') =>
  `<testcase name="${name}" classname="${classname}" ${time === '' ? '' : `time="${time}"`}>${inner}</testcase>`;
const suite = (attributes, ...inner) => `<testsuite ${attributes}>${inner.join('')}</testsuite>`;

/** Expects exactly these costs, when their keys are the sets. */
async function expectCosts(suites: string[], costs, name = 'junit.xml') {
  const xml = Buffer.from(`<testsuites>${suites.join('\n')}</testsuites>`);
  expect(Object.fromEntries(await readCosts(xml, { sets: Object.keys(costs), name }))).toEqual(
    costs,
  );
}

describe('a file or a class', () => {
  it('costs the time of its suites, hooks and all, and each second once', async () => {
    const inner = suite('name="inner" time="1"', test('a', 0.25));
    const report = [suite('name="db" time="2.04"', test('b', 0.01), inner), test('c', 0.5)];
    await expectCosts(report, { 'slow.test.mjs': 2.54 }, 'slow.test.mjs');
    await expectCosts(report, { a: 0.25, b: 0.01, c: 0.5 });
  });

  it('costs its own cases in a suite that it shares, or whose time is no use', async () => {
    const [a, b] = [test('x', 1, 'a.test.js'), test('y', 2, 'b.test.js')];
    await expectCosts([suite('time="9"', a, b)], { 'a.test.js': 1, 'b.test.js': 2 });
    await expectCosts([suite('time="9"', a, b)], { 'a.test.js': 1 });
    for (const time of ['0', 'NaN', '1,234'])
      await expectCosts([suite(`time="${time}"`, a)], { 'a.test.js': 1 });
  });

  it("costs its suite's time if its tests overlap, or have none", async () => {
    for (const time of [3, '']) {
      const cases = [test('x', time, 'a.test.js'), test('y', time, 'a.test.js')];
      await expectCosts([suite('time="4"', ...cases)], { 'a.test.js': 4 });
    }
  });

  it('is named by Cypress on a suite before its own', async () => {
    const spec = (file, time) => [
      suite(`name="Root Suite" tests="0" file="${file}" time="0"`),
      suite(`name="Cart" time="${time}"`, test('adds', time)),
    ];
    await expectCosts([...spec('cy/a.cy.js', 16), ...spec('cy/b.cy.js', 5)], {
      'cy/a.cy.js': 16,
      'cy/b.cy.js': 5,
    });
  });
});

it("counts Go's subtests once, and finds a test by the name of its profile", async () => {
  const times = {
    'TestAdd/one/deep': 1,
    'TestAdd/one': 1.5,
    'TestAdd/two': 1.5,
    TestAdd: 3,
    TestAll: 0,
    'TestAll/parallel': 2,
  };
  const report = [
    suite(
      'name="ex.test/m"',
      ...Object.entries(times).map(([name, time]) => test(name, time, 'ex.test/m')),
    ),
  ];
  await expectCosts(report, { 'cover/TestAdd.out': 3, 'cover/TestAll.out': 2 });
  await expectCosts(report, { TestAdd: 3, 'TestAll/parallel': 2 });
  await expectCosts(report, { 'cover/m.out': 5 });
  const twins = [test('TestAdd', 1, 'ex.test/a'), test('TestAdd', 2, 'ex.test/b')];
  await expectCosts(twins, { 'cover/a/TestAdd.out': 1, 'cover/b/TestAdd.out': 2 });
});

it("matches Java's nested classes, and methods with or without their arguments", async () => {
  const report = [
    test('empty()', 0.1, 'shop.CartTest'),
    test('total(int)[1]', 4, 'shop.CartTest$WhenFull'),
    test('total(int)[2]', 5, 'shop.CartTest$WhenFull'),
    test('pays', 2, 'shop.PayTest'),
  ];
  await expectCosts(report, { 'shop.CartTest': 9.1, 'shop.PayTest': 2 });
  await expectCosts(report, { 'shop.CartTest': 0.1, 'shop.CartTest$WhenFull': 9 });
  await expectCosts(report, { 'shop.CartTest': 0.1, 'shop.CartTest.WhenFull': 9 });
  await expectCosts(report, {
    'shop.CartTest#empty': 0.1,
    'CartTest$WhenFull#total': 9,
    'shop.PayTest#pays()': 2,
  });
});

it('times a test that was expected to fail, skipped part-way, or put in a group', async () => {
  const report = [
    test('bug', 0.01, 't', '<skipped type="pytest.xfail"/>'),
    test('half@db', 0.02, 't'),
  ];
  await expectCosts(report, { 't.py::bug': 0.01, 't.py::half': 0.02 });
  await expectCosts(report, { 't.py': 0.03 });
  await expectCosts([test('late', 0.5, 't', '<skipped type="pytest.skip"/>')], {
    't.py::late': 0.5,
  });
});

it.each([
  test('other', 'NaN'),
  test('other', '1,234'),
  test('other', -0.001, '', '<skipped/>'),
  test('other', 1, '', '<system-out>&#27;[32mok\x1b[0m&#x0;</system-out>'),
])('is not refused for %j, which no set needs', async (odd) => {
  await expectCosts([test('a', 2), odd, test('b', 1)], { a: 2, b: 1 });
});

it('is refused for a bad time that a set needs', async () => {
  await expect(expectCosts([test('a', 'NaN')], { a: 0 })).rejects.toThrow(/line 1: .*"NaN"/);
  await expect(expectCosts([test('a', '1,234')], { a: 0 })).rejects.toThrow(/could be 1234/);
});

it.each([
  ['windows-1251', Buffer.from('f2e5f1f2', 'hex'), undefined],
  ['UTF-8', Buffer.from('тест'), 'windows-1251'],
  ['UTF-16', Buffer.from('тест'), undefined],
])('reads XML that declares %s', async (declared, name, encoding) => {
  const opening = `<?xml version="1.0" encoding="${declared}"?><testsuite><testcase name="`;
  const xml = Buffer.concat([Buffer.from(opening), name, Buffer.from('" time="2"/></testsuite>')]);
  expect([...(await readCosts(inPieces(xml, 7), { sets: ['тест'], encoding }))]).toEqual([
    ['тест', 2],
  ]);
});
