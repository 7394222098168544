import { hmetisParser, steinerParser } from './hypergraphs.js';
import { jsonlParser, jsonParser } from './json.js';
import { lcovParser } from './lcov.js';
import { railParser, scpParser } from './or-library.js';
import { paceParser } from './pace.js';
import { edgesParser, linesParser } from './plain-lists.js';
import { dynmatchParser, dynscParser } from './update-streams.js';

/**
 * How a file joins others. A `log` follows what came before, `named` ids merge with it, and
 * `numbered` ids are positions that mean nothing outside their own file.
 */
export type Kind = 'log' | 'named' | 'numbered';

/** Every format but the tables, which need a look at their header first. */
export const TEXT_FORMATS = {
  jsonl: { kind: 'log', createParser: jsonlParser },
  json: { kind: 'named', createParser: jsonParser },
  lcov: { kind: 'named', createParser: lcovParser },
  dynsc: { kind: 'log', createParser: dynscParser },
  dynmatch: { kind: 'log', createParser: dynmatchParser },
  scp: { kind: 'numbered', createParser: scpParser },
  rail: { kind: 'numbered', createParser: railParser },
  steiner: { kind: 'numbered', createParser: steinerParser },
  pace: { kind: 'numbered', createParser: paceParser },
  hmetis: { kind: 'numbered', createParser: hmetisParser },
  lines: { kind: 'numbered', createParser: linesParser },
  edges: { kind: 'numbered', createParser: edgesParser },
} as const;

export type TextFormat = keyof typeof TEXT_FORMATS;
