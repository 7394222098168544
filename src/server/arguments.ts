import * as z from 'zod';

// The shapes of arguments. The library checks their values again, by its own rules.

export const id = z.union([z.string(), z.int()], 'expected an id: text, or a whole number');
export const point = z.union([z.string(), z.int()]).describe('A seq, an ISO 8601 time or a tag');
/** A client that has no point yet often sends an empty one, as in `?from=`. */
export const maybePoint = point.transform((given) => (given === '' ? undefined : given)).optional();

/** zod reports every bad item, which for millions would fill the memory. Keep only the first. */
export const ids = z.preprocess((list) => {
  const bad = Array.isArray(list) ? list.findIndex((item) => !id.validate(item)) : -1;
  return bad < 0 ? list : (list as unknown[]).slice(0, bad + 1);
}, z.array(id));

/** A whole number, which in a query comes as text. */
export const count = z.preprocess(
  (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
  z.int().nonnegative(),
);

/**
 * An argument that may be large, and that only the library checks. zod would copy it, and would
 * drop an id such as `__proto__` from an object.
 */
function asGiven(shape: z.ZodType): z.ZodType {
  const { $schema: _dialect, ...description } = z.toJSONSchema(shape, { io: 'input' });
  const isGiven = (value: unknown): boolean => value !== undefined && value !== null;
  return z.unknown().refine(isGiven, 'expected a value').meta(description);
}

function byId(value: z.ZodType): z.ZodType {
  return z.union([z.record(z.string(), value), z.array(z.tuple([id, value]))]);
}

export const update = z.union([
  z.object({ op: z.literal('insert'), element: id, sets: ids, deleteAt: z.number().optional() }),
  z.object({ op: z.literal('delete'), element: id }),
]);
export const updates = asGiven(z.array(update));
export const costs = asGiven(byId(z.number().nullable()));
export const elements = asGiven(
  z.union([byId(ids), z.array(z.object({ element: id, sets: ids }))]),
);

export const writeOptions = {
  expectedSeq: count.optional(),
  idempotencyKey: z.string().optional(),
  note: z.string().optional(),
};
export const limits = { timeMs: z.number().optional(), steps: z.int().optional() };
export const goal = {
  budget: z.number().optional(),
  share: z.number().optional(),
  weights: asGiven(byId(z.number())).optional(),
  times: z.int().optional(),
};
export const proof = asGiven(
  z.looseObject({}).describe('A proof, a certificate, or a result of prove'),
);
