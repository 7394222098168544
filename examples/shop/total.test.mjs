import assert from 'node:assert/strict';
import test from 'node:test';
import { total } from './shop.mjs';

await test('three of a kind cost three times one', () => assert.equal(total(4, 3), 12));
