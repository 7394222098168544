// Works out which functions of the source a test entered, from V8's counts for the compiled code.
import { basename } from 'node:path';
import { eachMapping, TraceMap } from '@jridgewell/trace-mapping';
import { attempt } from '../helpers.js';
import type { Script, ScriptRun } from '../protocol.js';
import type { Module } from './modules.js';

/** A place in the compiled code, and the place in the source that it came from. */
type Link = [compiled: number, source: number];

/** For each function of the source, where to look in the compiled code. */
export interface Landmarks {
  length: number;
  functions: { inside: number[]; branches: (number | undefined)[] }[];
}

function lineStarts(text: string): number[] {
  const breaks = [...text.matchAll(/\r\n|[\n\r\u2028\u2029]/g)];
  return [0, ...breaks.map((match) => match.index + match[0].length)];
}

/** Undefined unless it is certain how the script came from this text. */
function linksOf(text: string, script: Script): Link[] | undefined {
  const { file, source, prefixLength } = script;
  // Node strips types by putting spaces in their place.
  const isStripped = (): boolean =>
    text.split('').every((char, at) => source[at] === char || /[\s;]/.test(source[at] ?? 'x'));
  const offset = source.includes(text) ? source.indexOf(text) : isStripped() ? 0 : -1;
  if (offset >= 0) return [...text.matchAll(/\w+|\S/g)].map(({ index }) => [offset + index, index]);

  const comment = source.slice(source.lastIndexOf('//# sourceMappingURL='));
  const encoded = /^\S+ \w+=data:application\/json;(?:charset=utf-?8;)?base64,(.*)/.exec(
    comment,
  )?.[1];
  if (encoded === undefined) return undefined;
  const map = attempt(() => new TraceMap(Buffer.from(encoded, 'base64').toString()));
  if (map === undefined) return undefined;
  const [origin, content] = [map.sources[0] ?? '', map.sourcesContent?.[0] ?? text];
  const isOfFile = [basename(file), encodeURI(basename(file))].includes(basename(origin));
  if (map.sources.length !== 1 || !isOfFile || content !== text) return undefined;

  const [compiledLines, sourceLines] = [lineStarts(source), lineStarts(text)];
  // A wrapper that V8 was not told of shifts the first line by an unknown length.
  const isShifted = prefixLength <= 0 && source.startsWith('({"Object.<anonymous>"');
  compiledLines[0] = isShifted ? source.indexOf('){') + 2 : Math.max(prefixLength, 0);
  const links: Link[] = [];
  eachMapping(map, ({ generatedLine, generatedColumn, originalLine, originalColumn }) => {
    if (originalLine === null) return;
    links.push([
      compiledLines[generatedLine - 1] + generatedColumn,
      sourceLines[originalLine - 1] + originalColumn,
    ]);
  });
  return links.some((link) => link.some(Number.isNaN)) ? undefined : links;
}

export function landmarksOf({ text, outline }: Module, script: Script): Landmarks | undefined {
  const links = linksOf(text, script)?.sort((one, other) => one[1] - other[1]);
  if (links === undefined) return undefined;
  // Outer functions come first. A signature belongs to none, since it may be compiled into either.
  const owners = new Int32Array(text.length).fill(-1);
  outline.functions.forEach(({ whole, inside }, at) =>
    owners.fill(-1, ...whole).fill(at, ...inside),
  );
  const own = outline.functions.map((): Link[] => []);
  for (const link of links) own[owners[link[1]]]?.push(link);
  return {
    length: script.source.length,
    functions: outline.functions.map(({ branches }, at) => ({
      inside: own[at].map(([compiled]) => compiled),
      branches: branches.map(
        ([start, end]) => own[at].find(([, source]) => source >= start && source < end)?.[0],
      ),
    })),
  };
}

/**
 * The branches taken in each function that was entered, by its index. A function counts as entered
 * unless it has landmarks and none of them is in a compiled function that was called.
 */
export function enteredBy(run: ScriptRun, { length, functions }: Landmarks): Map<number, number[]> {
  const [isCalled, isReached] = [new Uint8Array(length), new Uint8Array(length)];
  const outerFirst = run.functions.toSorted(
    ([one], [other]) => one[0] - other[0] || other[1] - one[1],
  );
  for (const ranges of outerFirst) {
    const [[start, end, calls]] = ranges;
    isCalled.fill(Math.sign(calls), start, end);
    for (const [from, to, count] of ranges) isReached.fill(Math.sign(count), from, to);
  }
  const entered = new Map<number, number[]>();
  functions.forEach(({ inside, branches }, index) => {
    if (inside.length > 0 && !inside.some((at) => isCalled[at])) return;
    entered.set(
      index,
      branches.flatMap((at, branch) => (at !== undefined && isReached[at] ? [branch + 1] : [])),
    );
  });
  return entered;
}
