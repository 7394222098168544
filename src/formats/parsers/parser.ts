import { counted, grouped } from '../../model/text.js';
import type { Collector } from '../collector.js';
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
  coverage: CoverageChecks;
  /** The set that this file is, unless it names its own. */
  setName: string;
  options: ReadOptions;
}

/** Reads one file from chunks of text whose line ends are all `\n`. */
export interface Parser {
  write(text: string): void | Promise<void>;
  /** Checks that the file is whole. A parser that kept its elements returns steps that add them. */
  end(): Iterable<void> | void | Promise<void>;
}

export interface LineParser {
  line(text: string): void;
  end?(): Iterable<void> | void;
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

/** The words of a line. With `comments`, one that starts with `#` or `%` ends the line. */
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

/** Holds a file to the number of things that its header declares. */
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
