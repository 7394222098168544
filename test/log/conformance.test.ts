import { describe } from 'vitest';
import { describePostgres, newName } from '../postgres/fixture.js';
import { scratch } from '../support/scratch.js';
import { conformance } from './conformance.js';

describe('the SQLite log', () => {
  conformance(() => ({ location: scratch()('log.db') }));
});

describePostgres('the PostgreSQL log', (cluster) => {
  conformance(() => ({ location: cluster().url(), name: `${newName()} '\\ "😀` }));
});
