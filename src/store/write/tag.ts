import { CoverError } from '../../model/errors.js';
import { quote } from '../../model/text.js';
import type { Context } from '../context.js';
import type { Tag } from '../history.js';
import { type Point, resolvePoint } from '../read/points.js';
import type { Draft } from './draft.js';

/** Names a point, by default the head. Giving a point the name that it has already is no error. */
export async function addTag(
  context: Context,
  { chain, writer, engine }: Draft,
  name: string,
  point: Point | undefined,
): Promise<Tag> {
  const seq = point === undefined ? engine.seq : await resolvePoint(context, chain, point);
  const existing = await writer.tag(name);
  if (existing === undefined) await writer.putTag({ name, seq });
  else if (existing.seq !== seq) {
    throw new CoverError(
      'TAG_EXISTS',
      `The tag ${quote(name)} is already at seq ${existing.seq}. Choose another name.`,
    );
  }
  return { name, seq };
}
