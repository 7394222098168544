import assert from 'node:assert/strict';
import test from 'node:test';
import { greeting } from './shop.mjs';

await test('a customer is greeted by name', () => assert.equal(greeting('Ada'), 'Hello, Ada'));
