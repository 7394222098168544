import * as z from 'zod';
import { CoverError } from '../../model/errors.js';
import { quote } from '../../model/text.js';
import { checkOption, labelSchema } from '../../model/validate.js';
import type { Context } from '../context.js';
import type { Chain } from '../record/chain.js';
import { damagedRecord } from '../record/damage.js';
import { seqAtTime } from './times.js';

/**
 * A point in history: the state after a number of events, at a time, or at a tag. Text of digits is a
 * seq, and text that starts with a date is an ISO 8601 time. `tag:NAME` is always a tag.
 */
export type Point = number | Date | string;

const SEQ = /^[-+]?\d+$/;
/** Git shortens a hash to 7 characters or more, and 1 in 27 of those has only digits. */
const HASH_OF_DIGITS = /^\d{7,}$/;
const TAG_PREFIX = 'tag:';
const TIME = /^\d{4}-\d\d-\d\d(?:$|[T ]\d\d:)/;

export const pointSchema = z.union(
  [z.number(), z.date(), labelSchema],
  'expected a seq, a Date or the name of a tag',
);

export const tagNameSchema = labelSchema.refine(
  (name) => HASH_OF_DIGITS.test(name) || (!SEQ.test(name) && !TIME.test(name)),
  'a tag must not look like a time, or be a number of fewer than 7 digits',
);

export const tagSchema = z.object({ name: z.string(), seq: z.int().nonnegative() });

/** The seq of a point. With none, the head. */
export async function resolvePoint(
  context: Context,
  chain: Chain,
  given: Point | undefined,
): Promise<number> {
  if (given === undefined) return (await chain.checkedHead()).seq;
  const point = checkOption('point', pointSchema, given);
  if (typeof point === 'string' && !SEQ.test(point) && !TIME.test(point))
    return seqOfTag(chain, point);
  const head = (await chain.head()).seq;
  if (point instanceof Date) return seqAtTime(context, chain, point.getTime());
  if (typeof point === 'string' && TIME.test(point))
    return seqAtTime(context, chain, parseTime(point));
  const seq = Number(point);
  if (typeof point === 'string' && HASH_OF_DIGITS.test(point) && (await chain.log.tag(point))) {
    if (seq > head || point.startsWith('0')) return seqOfTag(chain, point);
    throw new CoverError(
      'UNKNOWN_POINT',
      `${point} is both a tag and a seq. Write ${TAG_PREFIX}${point} for the tag, or +${point} for the seq.`,
    );
  }
  if (Number.isInteger(seq) && seq >= 0 && seq <= head) return Math.abs(seq);
  // The seq may exist after all, behind a head that is too low.
  await chain.checkedHead();
  throw new CoverError('UNKNOWN_POINT', `There is no seq ${point}. Choose one from 0 to ${head}.`);
}

async function seqOfTag(chain: Chain, name: string): Promise<number> {
  let found = await chain.log.tag(name);
  // The whole text is tried first, since a tag's own name may start with the prefix.
  if (name.startsWith(TAG_PREFIX)) found ??= await chain.log.tag(name.slice(TAG_PREFIX.length));
  if (found === undefined) {
    const message = `There is no tag ${quote(name)}. A point is a seq, an ISO 8601 time or a tag.`;
    throw new CoverError('UNKNOWN_POINT', message);
  }
  const tag = tagSchema.safeParse(found);
  if (tag.success && tag.data.seq <= (await chain.head()).seq) return tag.data.seq;
  await chain.checkedHead();
  throw damagedRecord(`the tag ${quote(name)} is not at any event`, tag.error);
}

function parseTime(text: string): number {
  const time = Date.parse(text.replace(' ', 'T'));
  // Date.parse would take 30 February for a day in March.
  if (z.iso.date().safeParse(text.slice(0, 10)).success && !Number.isNaN(time)) return time;
  throw new CoverError(
    'UNKNOWN_POINT',
    `${quote(text)} is not a time. Write it as 2030-01-31T09:30:00Z.`,
  );
}
