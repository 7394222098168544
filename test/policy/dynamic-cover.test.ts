import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CoverError, DynamicCover, planOffline } from '../../src/policy/index.js';
import { Auditor } from '../support/auditor.js';
import { insert, remove } from '../support/workloads.js';

describe('DynamicCover', () => {
  test('reports what each update changes', () => {
    const cover = new DynamicCover();
    expect(cover.insert('e', ['a', 'b'])).toEqual({ added: ['a'], removed: [] });
    expect(cover.insert('f', ['b'])).toEqual({ added: ['b'], removed: ['a'] });
    expect(cover.delete('f')).toEqual({ added: [], removed: [] });
    expect(cover.delete('e')).toEqual({ added: [], removed: ['b'] });
    expect(Object.values(cover.stats())).toEqual([4, 0, 0, 0, 0, 0, 0, 0, 0]);
  });

  test('takes 7 and "7" for one id, and a repeated set for one set', () => {
    const cover = new DynamicCover({ cover: 'matching' });
    expect(cover.insert(7, [2, '2', '02', 1])).toEqual({ added: ['02', '1', '2'], removed: [] });
    expect(cover.setsOf('7')).toEqual(['2', '02', '1']);
    expect([cover.inCover(2), cover.has(7), cover.has('07')]).toEqual([true, true, false]);
    expect([cover.setsOf('other'), cover.coveredBy('other')]).toEqual([[], []]);
  });

  test('keeps any well-formed id exactly, through any history', () => {
    const unit = fc.oneof(
      fc.constantFrom('a', 'b', '\0', '\x7f', '\x80', '\uffff', '😀'),
      fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
    );
    const id = fc.oneof(
      fc.string({ unit, minLength: 1, maxLength: 9 }),
      fc.constantFrom('__proto__', 'é'.repeat(4096)),
    );
    const steps = fc.array(fc.tuple(id, fc.array(id, { minLength: 1, maxLength: 5 })), {
      maxLength: 60,
      size: 'max',
    });
    const property = fc.property(steps, (pairs) => {
      const [cover, auditor] = [new DynamicCover({ seed: 'ids' }), new Auditor()];
      for (const [element, sets] of pairs) {
        const isLive = cover.has(element);
        auditor.apply(isLive ? remove(element) : insert(element, sets));
        if (isLive) cover.delete(element);
        else cover.insert(element, sets);
      }
      auditor.check(cover);
      auditor.checkLookUps(cover);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test.each([
    ['DUPLICATE_ELEMENT', /"live" is already live/, (cover) => cover.insert('live', ['x'])],
    ['UNKNOWN_ELEMENT', /"gone" is not live/, (cover) => cover.delete('gone')],
    ['INVALID_UPDATE', /at least one set/, (cover) => cover.insert('e', [])],
    ['INVALID_UPDATE', /iterable, of set ids/, (cover) => cover.insert('e', 'abc')],
    ['INVALID_UPDATE', /\[1\] is 1.5/, (cover) => cover.insert('e', ['x', 1.5])],
    ['INVALID_UPDATE', /safe integer/, (cover) => cover.insert(2 ** 53, ['x'])],
    ['INVALID_UPDATE', /well-formed/, (cover) => cover.insert('\ud800', ['x'])],
    ['INVALID_UPDATE', /well-formed/, (cover) => cover.insert('e', ['x', 'a\udc00'])],
    ['INVALID_UPDATE', /1 to 4,096/, (cover) => cover.insert('', ['x'])],
    ['INVALID_UPDATE', /1 to 4,096/, (cover) => cover.insert('e', ['x'.repeat(4097)])],
    ['INVALID_UPDATE', /offline/, (cover) => cover.insert('e', ['x'], { deleteAt: 3 })],
    [
      'INVALID_UPDATE',
      /unknown field "deleteat"/,
      (cover) => cover.insert('e', ['x'], { deleteat: 3 }),
    ],
    ['LIMIT_EXCEEDED', /1,000,000/, (cover) => cover.insert('e', Array(1_000_001))],
    [
      'INVALID_OPTION',
      /algorithm is "fast"/,
      () => new DynamicCover({ algorithm: 'fast' as never }),
    ],
    ['INVALID_OPTION', /unknown field "sead"/, () => new DynamicCover({ sead: 1 } as never)],
  ])('refuses with %s %s, and changes nothing', (code, message, act) => {
    const cover = new DynamicCover();
    cover.insert('live', ['s']);
    const before = cover.stats();
    expect(() => act(cover)).toThrow(CoverError);
    expect(() => act(cover)).toThrow(
      expect.objectContaining({ code, message: expect.stringMatching(message) }),
    );
    expect(cover.stats()).toEqual(before);
  });
});

describe('planOffline', () => {
  const updates = [
    insert('a', ['s']),
    insert('b', ['s']),
    remove('a'),
    insert('a', ['t']),
    remove('old'),
    remove('a'),
  ];

  test('gives each life of an id the seq of its own delete, and leaves its input alone', () => {
    expect(planOffline(updates).map((update: any) => update.deleteAt)).toEqual([
      3,
      undefined,
      undefined,
      6,
      undefined,
      undefined,
    ]);
    expect(updates[0]).toEqual(insert('a', ['s']));
  });

  test("counts on from a store's seq", () => {
    expect(planOffline(updates, { afterSeq: 100 })[0]).toEqual({ ...updates[0], deleteAt: 103 });
  });

  test('names the position of a bad update', () => {
    expect(() => planOffline([updates[0], { op: 'upsert' } as never])).toThrow(
      expect.objectContaining({ index: 1 }),
    );
  });
});
