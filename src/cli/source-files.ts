import { posix } from 'node:path';
import { counted, grouped, sourceFileOf } from '../model/text.js';

// Test coverage names its elements `path:line`. People think of them by file.

const FILES_LISTED = 10;

/** How many of the elements each source file has. Other elements are left out. */
export function countByFile(elements: Iterable<string>): Map<string, number> {
  const counts = new Map<string, number>();
  for (const element of elements) {
    const file = sourceFileOf(element);
    // An id such as `host:8080` has the same shape, but no ending or folder.
    if (file !== undefined && /[./\\]/.test(file)) counts.set(file, (counts.get(file) ?? 0) + 1);
  }
  return counts;
}

/** An indented line for each of the first few files. */
export function fileLines(files: readonly string[], detailOf: (file: string) => string): string[] {
  const lines = files.slice(0, FILES_LISTED).map((file) => `  ${file}: ${detailOf(file)}`);
  const rest = files.length - FILES_LISTED;
  return rest > 0 ? [...lines, `  and ${counted(rest, 'more file')}`] : lines;
}

/** The elements that came and went in each file. The greatest net loss comes first. */
export function trafficLines(came: readonly string[], went: readonly string[]): string[] {
  const [cameByFile, wentByFile] = [countByFile(came), countByFile(went)];
  const cameIn = (file: string): number => cameByFile.get(file) ?? 0;
  const wentFrom = (file: string): number => wentByFile.get(file) ?? 0;
  const files = [...new Set([...wentByFile.keys(), ...cameByFile.keys()])]
    .sort()
    .sort((one, other) => cameIn(one) - wentFrom(one) - (cameIn(other) - wentFrom(other)));
  return fileLines(
    files,
    (file) => `${grouped(cameIn(file))} came, ${grouped(wentFrom(file))} went`,
  );
}

/**
 * Pairs each name that has gone with a new one that looks like the same path: with `./`, with
 * backslashes, from a folder further up, or in a checkout elsewhere.
 */
export function respellings(
  gone: readonly string[],
  fresh: readonly string[],
): [former: string, now: string][] {
  const freshByPath = new Map<string, string>();
  const freshByEnding = new Map<string, string>();
  for (const name of fresh) {
    const endings = endingsOf(name);
    freshByPath.set(endings[0], name);
    for (const ending of endings) freshByEnding.set(ending, name);
  }
  return gone.flatMap((former): [string, string][] => {
    const endings = endingsOf(former);
    const elsewhere = freshByEnding.get(endings.at(-2) ?? '');
    const now =
      freshByEnding.get(endings[0]) ??
      endings.map((ending) => freshByPath.get(ending)).find((name) => name !== undefined) ??
      (elsewhere && isAbsolute(former) && isAbsolute(elsewhere) ? elsewhere : undefined);
    return now === undefined ? [] : [[former, now]];
  });
}

/** `./a\b/c.js` gives `a/b/c.js`, `b/c.js` and `c.js`. */
function endingsOf(name: string): string[] {
  const path = posix.normalize(name.replaceAll('\\', '/'));
  const endings = [path];
  for (let at = path.indexOf('/'); at >= 0; at = path.indexOf('/', at + 1)) {
    if (at + 1 < path.length) endings.push(path.slice(at + 1));
  }
  return endings;
}

function isAbsolute(name: string): boolean {
  return /^([/\\]|[a-z]:[/\\]|file:)/i.test(name);
}
