import { counted, grouped } from '../../model/text.js';
import type { Collector, Entries } from '../collector.js';
import type { OwnCosts } from '../costs/own-costs.js';
import type { CoverageChecks } from '../coverage/checks.js';
import type { Cursor } from '../cursor.js';
import { MAX_LINE_LENGTH } from '../limits.js';
import type { ReadOptions } from '../options.js';

/** Where a parser is, and where its findings go. */
export interface ParseContext {
  cursor: Cursor;
  out: Collector;
  costs: OwnCosts;
  /** Takes the cells of `weightColumn`. */
  weights: { add(element: string, text: string): void };
  coverage: CoverageChecks;
  /** The set that this file is, unless it names its own. */
  setName: string;
  options: ReadOptions;
}

/** Reads one file from chunks of text whose line ends are all `\n`. */
export interface Parser {
  write(text: string): void | Promise<void>;
  /** Checks that the file is whole. A parser that has kept its elements until now returns them. */
  end(): Entries | void | Promise<Entries | void>;
}

interface LineParser {
  line(text: string): void;
  end?(): Entries | void;
}

/** Reads the lines under a header. */
export interface Body {
  line(fields: string[], text: string): void;
  blankOrComment?(text: string): void;
  end(): Entries | void;
}

/** The same parser, with more to do once it has ended. */
export function andThen(parser: Parser, finish: () => Entries | void): Parser {
  return {
    write: (text) => parser.write(text),
    async end() {
      await parser.end();
      return finish();
    },
  };
}

/**
 * Reads a format of words whose first line is a header. `shape` describes that line for messages.
 * If it starts with `"p `, as in DIMACS and PACE, then lines that start with `c` are comments.
 */
export function withHeader(
  cursor: Cursor,
  shape: string,
  readHeader: (fields: string[], text: string) => Body,
): Parser {
  const commentsWithC = shape.startsWith('"p ');
  let body: Body | undefined;
  return byLine(cursor, {
    line(text) {
      const fields = words(text);
      if (fields.length === 0 || (commentsWithC && fields[0][0] === 'c'))
        body?.blankOrComment?.(text);
      else if (body) body.line(fields, text);
      else body = readHeader(fields, text);
    },
    end() {
      if (!body) throw cursor.error(`the file ends before its header, ${shape}.`);
      return body.end();
    },
  });
}

/** Feeds a parser whole lines, keeping the cursor on the current one. */
export function byLine(cursor: Cursor, parser: LineParser): Parser {
  let unfinished = '';
  let linesRead = 0;
  const extend = (text: string): string => {
    cursor.line = linesRead + 1;
    if (unfinished.length + text.length > MAX_LINE_LENGTH) throw cursor.tooLong('the line');
    return unfinished + text;
  };
  const read = (line: string): void => {
    cursor.line = ++linesRead;
    parser.line(line);
  };
  return {
    write(text) {
      const lines = text.split('\n');
      lines[0] = extend(lines[0]);
      unfinished = lines.pop()!;
      for (const line of lines) read(line);
    },
    end() {
      if (unfinished !== '') read(unfinished);
      cursor.line = linesRead;
      return parser.end?.();
    },
  };
}

const [TAB, SPACE, HASH, PERCENT] = [9, 32, 35, 37];

/** The words of a line. With `comments`, a word that starts with `#` or `%` ends the line. */
export function words(line: string, comments = true): string[] {
  const found: string[] = [];
  let start = 0;
  for (let at = 0; at <= line.length; at++) {
    const code = at < line.length ? line.charCodeAt(at) : SPACE;
    if (code > PERCENT) continue;
    if (code === SPACE || code === TAB) {
      if (at > start) found.push(line.slice(start, at));
      start = at + 1;
    } else if (comments && at === start && (code === HASH || code === PERCENT)) {
      break;
    }
  }
  return found;
}

/** The parts between separators, trimmed, without the empty ones. */
export function splitAt(text: string, separator: string | RegExp): string[] {
  return text
    .split(separator)
    .map((part) => part.trim())
    .filter((part) => part !== '');
}

/** Checks that a file has exactly as many lines of some kind as its header declares. */
export class Quota {
  readonly #cursor: Cursor;
  readonly #noun: string;
  readonly #declared: number;
  #used = 0;

  constructor(cursor: Cursor, noun: string, declared: number) {
    this.#cursor = cursor;
    this.#noun = noun;
    this.#declared = declared;
  }

  get met(): boolean {
    return this.#used === this.#declared;
  }

  /** Counts one more, and returns its position from 1. */
  next(): number {
    if (!this.met) return ++this.#used;
    const declared = counted(this.#declared, this.#noun);
    throw this.#cursor.error(`the file goes on after the ${declared} that its header declares.`);
  }

  checkMet(): void {
    if (this.met) return;
    const share = `${grouped(this.#used)} of the ${counted(this.#declared, this.#noun)}`;
    throw this.#cursor.error(`the file ends early, after ${share} that its header declares.`);
  }
}
