import { expect, test } from 'vitest';
import { outlineOf } from '../../src/testing/fingerprints/outline.js';
import { smoothed } from '../../src/testing/records.js';

const hashOf = (text: string) => outlineOf('a.tsx', text)!.whole;

test.for([
  ['const a = {b: b, c: "d"}', "const a = ({ b, c: 'd' }); // Note"],
  ['function f(a, b) { return a }', 'function f<T>(a: T, b?: number): T { return a! as T }'],
  ['class A { b = 1 }', 'type T = 1; abstract class A implements I { private readonly b: T = 1 }'],
  ["import { a } from 'a'; a", "import type B from 'b'; import { a, type C } from 'a'; a"],
])('%s is the same as %s', ([one, other]) => expect(hashOf(one)).toBe(hashOf(other)));

test.for([
  ['a = 1', "a = '1'"],
  ['a?.b.c', 'a?.b?.c'],
  ['a.b', 'a[b]'],
  ['a = [, 1]', 'a = [1, ,]'],
  ['a = /b/', 'a = /b/i'],
  ['a = String.raw`\\x41`', 'a = String.raw`A`'],
  ['a = <b>c</b>', 'a = <b>c </b>'],
  ['function f() {}', 'async function f() {}'],
  ['function f() {}', 'export function f() {}'],
  ['function f() { a } function g() { b }', 'function f() { b } function g() { a }'],
  ['each(() => a); each(() => b)', 'each(() => b); each(() => a)'],
  ['const f = () => 1; f()', 'f(); const f = () => 1'],
  ['class A { b() {} }', 'class A { static b() {} }'],
  ['class A { constructor(b) {} }', 'class A { constructor(private b) {} }'],
  ['class A { @b c: string }', 'class A { @b c: number }'],
  ['enum A { B, C }', 'enum A { C, B }'],
  ["import { a as b } from 'c'; b", "import { d as b } from 'c'; b"],
  ['a', '/** @jsx h */ a'],
])('%s differs from %s', ([one, other]) => expect(hashOf(one)).not.toBe(hashOf(other)));

test('a time is logged again only once it has really changed', () => {
  expect([1.4, 0.7, 3].map((measured) => smoothed(1, measured))).toEqual([1, 1, 2]);
  expect(smoothed(0.001, 0.01)).toBe(0.001);
  expect(smoothed(undefined, 0.012345)).toBe(0.0123);
});
