import * as z from 'zod';
import type { Rule, Rules } from '../model/cost.js';
import { escapeControls } from '../model/text.js';
import { checkOption } from '../model/validate.js';
import { writeCell } from './csv/cell.js';
import { EXPORT_FORMATS, type ExportFormat } from './options.js';
import { NO_UPDATES } from './parsers/json.js';
import { EXPORT_COMMENT } from './parsers/pace.js';

const CHUNK_LENGTH = 1 << 16;
/** Solvers read vertex numbers as 32-bit integers. */
const MAX_PACE_NUMBER = 2 ** 31 - 1;

/** A store, a past view or a `DynamicCover`. It must not change while it is being written. */
export interface InstanceView {
  elements(): readonly string[];
  setsOf(element: string): readonly string[];
  cover(): readonly string[];
  costs?(): Iterable<readonly [set: string, cost: number]>;
  rules?(): Rules;
}

const formatSchema = z.enum(EXPORT_FORMATS, `expected one of ${EXPORT_FORMATS.join(', ')}`);

const LINES_OF = {
  jsonl: jsonLines,
  csv: csvLines,
  pace: paceLines,
  'pace-solution': solutionLines,
};

/**
 * Gives an instance as chunks of text, or its cover. An instance reads back the same, and with
 * `weighted` so do its costs, pins and bans.
 *
 * @example
 * for (const chunk of writeInstance(store, 'csv')) process.stdout.write(chunk);
 */
export function writeInstance(view: InstanceView, format: ExportFormat): Iterable<string> {
  return inChunks(LINES_OF[checkOption('format', formatSchema, format)](view));
}

function* inChunks(lines: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk !== '') yield chunk;
}

function rulesOf(view: InstanceView): Map<string, Rule> {
  const rules = new Map<string, Rule>();
  for (const rule of ['pinned', 'banned'] as const)
    for (const set of view.rules?.()[rule] ?? []) rules.set(set, rule);
  return rules;
}

function safeJson(value: unknown): string {
  return escapeControls(JSON.stringify(value));
}

function* jsonLines(view: InstanceView): Generator<string> {
  const elements = view.elements();
  if (elements.length === 0) yield NO_UPDATES;
  for (const [set, cost] of view.costs?.() ?? []) yield safeJson({ op: 'cost', set, cost });
  for (const [set, rule] of rulesOf(view)) yield safeJson({ op: 'rule', set, rule });
  for (const element of elements)
    yield safeJson({ op: 'insert', element, sets: view.setsOf(element) });
}

function* csvLines(view: InstanceView): Generator<string> {
  const [costs, rules] = [new Map(view.costs?.()), rulesOf(view)];
  const unwritten = new Set([...costs.keys(), ...rules.keys()]);
  const hasCostsOrRules = unwritten.size > 0;
  const cellsOf = (set: string): string =>
    hasCostsOrRules
      ? `${writeCell(set)},${costs.get(set) ?? ''},${rules.get(set) ?? ''}`
      : writeCell(set);
  yield hasCostsOrRules ? 'element,set,cost,set rule' : 'element,set';
  for (const element of view.elements()) {
    const cell = writeCell(element);
    for (const set of view.setsOf(element)) {
      unwritten.delete(set);
      yield `${cell},${cellsOf(set)}`;
    }
  }
  for (const set of unwritten) yield `,${cellsOf(set)}`;
}

function* paceLines(view: InstanceView): Generator<string> {
  const numbers = numberSets(view);
  // In numeric order, elements that came from a PACE file are back in their own positions.
  const rank = (element: string): number => paceNumber(element) ?? MAX_PACE_NUMBER + 1;
  const elements = view.elements().toSorted((a, b) => rank(a) - rank(b));
  let vertices = 0;
  for (const number of numbers.values()) vertices = Math.max(vertices, number);

  yield `p hs ${vertices} ${elements.length}`;
  yield* setNames(numbers.keys(), numbers);
  for (const [set, cost] of view.costs?.() ?? [])
    yield `${EXPORT_COMMENT} cost ${cost} ${safeJson(set)}`;
  for (const [set, rule] of rulesOf(view)) yield `${EXPORT_COMMENT} ${rule} ${safeJson(set)}`;
  for (const [index, element] of elements.entries()) {
    if (element !== String(index + 1)) yield `${EXPORT_COMMENT} element ${safeJson(element)}`;
    yield Array.from(view.setsOf(element), (set) => numbers.get(set)).join(' ');
  }
}

function* solutionLines(view: InstanceView): Generator<string> {
  const numbers = numberSets(view);
  const cover = view.cover().toSorted((a, b) => numbers.get(a)! - numbers.get(b)!);
  yield String(cover.length);
  for (const set of cover) yield String(numbers.get(set));
  yield* setNames(cover, numbers);
}

function* setNames(sets: Iterable<string>, numbers: Map<string, number>): Generator<string> {
  for (const set of sets) {
    if (paceNumber(set) === undefined)
      yield `${EXPORT_COMMENT} set ${numbers.get(set)} ${safeJson(set)}`;
  }
}

/** Sets that are numbers keep them. The others take the free numbers, in order of first use. */
function numberSets(view: InstanceView): Map<string, number> {
  const numbers = new Map<string, number>();
  const note = (set: string): unknown => numbers.set(set, paceNumber(set) ?? 0);
  for (const element of view.elements()) view.setsOf(element).forEach(note);
  // A pinned set is in the cover even if it is empty.
  view.rules?.().pinned.forEach(note);
  let free = 0;
  for (const [set, number] of numbers) {
    if (number > 0) continue;
    do free++;
    while (numbers.has(String(free)));
    numbers.set(set, free);
  }
  return numbers;
}

function paceNumber(id: string): number | undefined {
  return /^[1-9]\d{0,9}$/.test(id) && Number(id) <= MAX_PACE_NUMBER ? Number(id) : undefined;
}
