import * as z from 'zod';
import { Cursor } from '../formats/cursor.js';
import { withText } from '../formats/input/text.js';
import { MAX_LINE_LENGTH } from '../formats/limits.js';
import { nameSources } from '../formats/options.js';
import { grouped } from '../model/text.js';
import { nameOf, sourceOf } from './reading.js';

const idsSchema = z.array(z.union([z.string(), z.int().transform(String)]));
const listSchema = z.union([
  idsSchema,
  z.object({ cover: idsSchema }).transform(({ cover }) => cover),
]);

/**
 * Reads a list of sets as `cover`, `solve` and `choose` print it, with or without `--json`. People
 * edit such lists, so blank lines, `#` comments and stray spaces are passed over, unless `isSet`
 * knows the line as it stands.
 */
export async function readSetList(file: string, isSet: (id: string) => boolean): Promise<string[]> {
  const text = await readText(file);
  const json = listSchema.safeParse(parseJson(text));
  if (json.success && !isSet(text.trim())) return [...new Set(json.data)];
  const sets = text.split('\n').flatMap((line) => {
    const trimmed = line.trim();
    const unquoted = trimmed.startsWith('"') ? parseJson(trimmed) : undefined;
    if (typeof unquoted === 'string') return [unquoted];
    if (isSet(line)) return [line];
    return trimmed === '' || (trimmed.startsWith('#') && !isSet(trimmed)) ? [] : [trimmed];
  });
  return [...new Set(sets)];
}

function readText(file: string): Promise<string> {
  const [named] = nameSources(sourceOf(file), nameOf(file));
  const cursor = new Cursor(named.name);
  return withText(named, cursor, undefined, async (input) => {
    let text = '';
    for await (const chunk of input.chunks()) {
      text += chunk;
      if (text.length <= MAX_LINE_LENGTH) continue;
      const reason = `a list of sets holds up to ${grouped(MAX_LINE_LENGTH)} characters.`;
      throw cursor.error(reason, 'LIMIT_EXCEEDED');
    }
    return text;
  });
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
