import assert from 'node:assert/strict';
import test from 'node:test';
import { shipping } from './shop.mjs';

await test('a heavy parcel costs more', () => assert.equal(shipping(21), 15));
