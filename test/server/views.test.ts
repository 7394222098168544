import { EventEmitter } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { Views } from '../../src/server/views.js';

test('only so many reads of the past wait, and none is loaded for a client that has gone', async () => {
  const at = vi.fn(async (seq) => ({ stats: () => ({ seq }) }));
  const views = new Views({ seqAt: async (seq) => seq, at } as any, 3);
  const client = (): any => new EventEmitter();
  await views.at(1, client());
  let finish;
  const slow = views.inTurn(client(), () => new Promise((resolve) => (finish = resolve)));
  const leaver = client();
  const reads = Promise.allSettled([slow, views.at(2, leaver), views.at(3, client())]);
  await expect(views.at(4, client())).rejects.toMatchObject({ code: 'TOO_MANY' });
  expect((await views.at(1, client())).stats().seq).toBe(1);
  await nextTurn();
  leaver.emit('close');
  finish();
  expect((await reads).map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  await views.at(4, client());
  expect(at.mock.calls.flat()).toEqual([1, 3, 4]);
});
