import { coverageJsonParser } from '../coverage/coverage-json.js';
import { goParser } from '../coverage/go.js';
import { lcovParser } from '../coverage/lcov.js';
import { strykerParser } from '../coverage/stryker.js';
import { bitMatrixParser } from './bit-matrix.js';
import { edgesParser } from './edges.js';
import { dimacsParser, metisParser } from './graphs.js';
import { hmetisParser, steinerParser } from './hypergraphs.js';
import { jsonlParser, jsonParser } from './json.js';
import { railParser, scpParser } from './or-library.js';
import { paceParser } from './pace.js';
import { linesParser, listParser } from './plain-lists.js';
import { dynmatchParser, dynscParser } from './update-streams.js';

/**
 * How a file combines with others:
 * - `log`: its updates follow those that came before.
 * - `named` and `coverage`: its elements merge with those of the same id.
 * - `numbered`: its ids are positions, which mean nothing in another file, so it is read alone.
 */
export type Kind = 'log' | 'named' | 'coverage' | 'numbered';

/** Every format but the tables, which need a look at their header first. */
export const TEXT_FORMATS = {
  jsonl: { kind: 'log', createParser: jsonlParser },
  json: { kind: 'named', createParser: jsonParser },
  lcov: { kind: 'coverage', createParser: lcovParser },
  'coverage-py': { kind: 'coverage', createParser: coverageJsonParser },
  stryker: { kind: 'coverage', createParser: strykerParser },
  go: { kind: 'coverage', createParser: goParser },
  list: { kind: 'named', createParser: listParser },
  dynsc: { kind: 'log', createParser: dynscParser },
  dynmatch: { kind: 'log', createParser: dynmatchParser },
  scp: { kind: 'numbered', createParser: scpParser },
  rail: { kind: 'numbered', createParser: railParser },
  steiner: { kind: 'numbered', createParser: steinerParser },
  pace: { kind: 'numbered', createParser: paceParser },
  hmetis: { kind: 'numbered', createParser: hmetisParser },
  metis: { kind: 'numbered', createParser: metisParser },
  dimacs: { kind: 'numbered', createParser: dimacsParser },
  matrix: { kind: 'numbered', createParser: bitMatrixParser },
  lines: { kind: 'numbered', createParser: linesParser },
  edges: { kind: 'numbered', createParser: edgesParser },
} as const;

export type TextFormat = keyof typeof TEXT_FORMATS;

export function isTextFormat(format: string): format is TextFormat {
  return format in TEXT_FORMATS;
}
