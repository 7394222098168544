import * as z from 'zod';

// The shapes of answers, for the OpenAPI document. A test holds real answers to them.

export const [text, number, flag, seq] = [z.string(), z.number(), z.boolean(), z.int()];
export const ids = z.array(text);
export const numberById = z.record(text, number);

/** Fields that share one shape, by their names with spaces between. */
function fields(shape: z.ZodType, names: string): Record<string, z.ZodType> {
  return Object.fromEntries(names.split(' ').map((name) => [name, shape]));
}

const listOf = (shape: z.ZodRawShape): z.ZodArray => z.array(z.object(shape));
const rule = z.enum(['pinned', 'banned']).nullable();
const entry = { seq, time: z.iso.datetime(), note: text.optional(), added: ids, removed: ids };

export const write = z.object({ seq, added: ids, removed: ids });
export const rules = z.object({ pinned: ids, banned: ids });
export const tag = z.object({ name: text, seq });
export const archive = z.object({ from: seq, to: seq, location: text, name: text.optional() });
export const options = z.object({ ...fields(text, 'seed algorithm cover'), offline: flag });
export const stats = z.object({
  ...fields(z.int(), 'seq elements sets maxFrequency coverSize lowerBound matchedSets uncovered'),
  cost: number,
});
export const engine = z.looseObject({}).describe("Its fields depend on the engine's version");

export const commit = z.object({
  ...entry,
  ...fields(z.int(), 'from inserted deleted changed'),
  ...fields(z.int().optional(), 'costs rules'),
});
export const event = z.object({
  ...entry,
  op: z.enum(['insert', 'delete', 'cost', 'pin', 'ban', 'release', 'adopt', 'rebuild']),
  endsCommit: flag,
  ...fields(ids, 'matched unmatched'),
  ...fields(text.optional(), 'element set'),
  sets: ids.optional(),
  deleteAt: number.optional(),
  cost: number.nullable().optional(),
  previous: z.union([number, rule]).optional(),
});
export const summary = z.object({
  ...fields(ids, 'cover matching'),
  stats,
  rules,
  engine: engine.optional(),
  headHash: text,
});
export const diff = z.object({
  ...fields(seq, 'from to'),
  ...fields(ids, 'added removed inserted deleted changed'),
  costs: listOf({ set: text, from: number, to: number }).optional(),
  rules: listOf({ set: text, from: rule, to: rule }).optional(),
});
export const explanation = z.object({
  ...fields(flag, 'exists inCover'),
  ...fields(number, 'seq cost elements'),
  set: text,
  rule,
  event: event.nullable(),
  onlyCovers: ids,
});
export const verification = z.object({
  ...fields(z.int(), 'seq snapshots'),
  ok: z.literal(true),
  headHash: text,
  expectedHashSeq: seq.optional(),
  notReplayed: listOf(fields(z.int(), 'from to engine')),
  archives: z.array(archive.extend({ checked: flag })),
});

const ending = z.object({
  steps: z.int(),
  stopped: z.enum(['optimal', 'time', 'steps', 'aborted']),
});
const search = ending.extend({ lowerBound: z.int() });
const partial = z.object({
  covered: z.int(),
  curve: listOf({ set: text, cost: number, covered: z.int(), weight: number.optional() }),
  ...fields(number.optional(), 'weight totalWeight coverageBound bound'),
  shortElements: ids.optional(),
});
const certificate = z.object({ scale: number, prices: numberById });

export const optimized = write.extend({
  ...search.shape,
  ...fields(number, 'coverSize cost bound'),
});
export const choice = partial.extend({ seq, cover: ids, cost: number, elements: z.int() });
export const proof = z.object({
  ...fields(number, 'seq cost bound'),
  optimal: flag,
  certificate: certificate.optional(),
  // These come with `exact`, in place of the certificate.
  proof: certificate.extend({ bound: number, parts: z.array(z.looseObject({})) }).optional(),
  cheapest: number.optional(),
  ...ending.partial().shape,
});
export const solution = stats.extend({
  ...partial.partial().shape,
  ...fields(ids, 'cover matching uncoveredElements'),
  bound: number,
  search,
});

export const problem = z.object({
  ...fields(text, 'title code detail'),
  ...fields(z.int().optional(), 'index seq'),
  status: z.int(),
});
