import * as crypto from 'node:crypto';
import type { RowRecord } from '../../log/log.js';
import type { Settings } from '../../model/settings.js';
import { isSpilled } from './rows.js';

export function sha256(text: string): string {
  // The one-shot call is quicker, but came only in Node 20.12.
  return crypto.hash?.('sha256', text) ?? crypto.createHash('sha256').update(text).digest('hex');
}

/** The hash before the first row. It ties the chain to the store's options. */
export function genesisHash({ seed, algorithm, cover, offline }: Settings): string {
  return sha256(JSON.stringify(['coverlog', seed, algorithm, cover, offline]));
}

export function rowHash(previous: string, row: Omit<RowRecord, 'hash'>): string {
  const { seq, lastSeq, engine, seed, note, requestKey, requestHash, requestSeq } = row;
  const time = isSpilled(row) ? null : row.time;
  const request = [requestKey, requestHash, requestSeq];
  const header = [previous, seq, lastSeq, time, engine, seed, note, ...request];
  return sha256(JSON.stringify(header) + row.events);
}
