import { sep } from 'node:path';
import { expand } from 'brace-expansion';
import ignore, { type Ignore } from 'ignore';
import { CoverError } from '../../model/errors.js';
import { grouped, quote } from '../../model/text.js';
import type { ReadOptions } from '../options.js';
import { pathInside, plainPath } from './paths.js';

const ROOT = /^([a-z]:)?\/+/i;
const MAX_ALTERNATIVES = 1000;
/** The library remembers each path that it has judged, so it is started afresh after this many. */
const PATHS_REMEMBERED = 10_000;

/** Applies `include` and `exclude` to source paths. */
export class PathFilter {
  readonly #include: GlobList;
  readonly #exclude: GlobList;
  #last: { path: string; wanted: boolean } | undefined;

  constructor({ include = [], exclude = [] }: ReadOptions) {
    this.#include = new GlobList('--include', [include].flat());
    this.#exclude = new GlobList('--exclude', [exclude].flat());
  }

  get isActive(): boolean {
    return !this.#include.isEmpty || !this.#exclude.isEmpty;
  }

  wants(path: string): boolean {
    if (!this.isActive) return true;
    if (this.#last?.path !== path) {
      const plain = plainPath(path);
      const [included, excluded] = [this.#include.matches(plain), this.#exclude.matches(plain)];
      this.#last = { path, wanted: (included || this.#include.isEmpty) && !excluded };
    }
    return this.#last.wanted;
  }

  /** A glob that matched nothing is most likely mistyped. */
  warnings(): string[] {
    const example = this.#last ? ` Paths look like ${quote(this.#last.path)}.` : '';
    const unused = [...this.#include.unused(), ...this.#exclude.unused()];
    return unused.map((flag) => `${flag} matches no path.${example}`);
  }
}

/** The globs of one flag, which act as the lines of one .gitignore file. */
class GlobList {
  readonly isEmpty: boolean;
  readonly #flag: string;
  readonly #all: Matcher;
  /** Each glob that has matched no path yet, by itself and without any `!`. */
  readonly #unused: Map<string, Matcher>;

  constructor(flag: string, globs: readonly string[]) {
    this.isEmpty = globs.length === 0;
    this.#flag = flag;
    this.#all = matcher(globs.flatMap(gitignoreLines));
    const alone = (glob: string): Matcher => matcher(gitignoreLines(glob.replace(/^!/, '')));
    this.#unused = new Map(globs.map((glob) => [glob, alone(glob)]));
  }

  matches(path: string): boolean {
    for (const [glob, matches] of this.#unused) if (matches(path)) this.#unused.delete(glob);
    return !this.isEmpty && this.#all(path);
  }

  unused(): string[] {
    return Array.from(this.#unused.keys(), (glob) => `${this.#flag} ${quote(glob)}`);
  }
}

type Matcher = (path: string) => boolean;

function matcher(lines: string[]): Matcher {
  // In an absolute path from another machine, the project could start at any folder.
  const atAnyDepth = lines.map((line) => line.replace(/^(!?)\/?/, '$1**/'));
  const compile = (rules: string[]): Ignore =>
    ignore({ ignorecase: false, allowRelativePaths: true }).add(rules);
  let [relative, absolute] = [compile(lines), compile(atAnyDepth)];
  let judged = 0;
  return (path) => {
    if (++judged % PATHS_REMEMBERED === 0)
      [relative, absolute] = [compile(lines), compile(atAnyDepth)];
    const rest = path.replace(ROOT, '');
    return rest !== '' && (rest === path ? relative : absolute).ignores(rest);
  };
}

/** A glob as git would take it. Git has no braces, and takes the brackets of `app/[id]` as a class only. */
function gitignoreLines(given: string): string[] {
  const sign = given.startsWith('!') ? '!' : '';
  const glob = fromProjectFolder(given.slice(sign.length));
  // The expansion undoes one level of escapes in `\\`, so those are doubled for it.
  const alternatives = expand(glob.replaceAll('\\\\', '\\\\\\\\'), { max: MAX_ALTERNATIVES + 1 });
  if (alternatives.length > MAX_ALTERNATIVES) {
    const message = `The braces of ${quote(given)} give more than the limit of ${grouped(MAX_ALTERNATIVES)} globs.`;
    throw new CoverError('LIMIT_EXCEEDED', message);
  }
  const withPlainBrackets = (line: string): string =>
    line.replace(/\\.|[[\]]/g, (found) => found.padStart(2, '\\'));
  const lines = new Set(alternatives.flatMap((line) => [line, withPlainBrackets(line)]));
  return Array.from(lines, (line) => sign + line);
}

/** Shells complete a path as `./src`, in full, or with backslashes. Git would write `/src`. */
function fromProjectFolder(glob: string): string {
  // A backslash before a letter or a digit would escape nothing, so it parts folders everywhere.
  const slashed = glob.replace(/\\(.)/g, (both, next: string) =>
    (sep === '\\' ? /[^[\]]/ : /[\p{L}\d_]/u).test(next) ? `/${next}` : both,
  );
  const inside = pathInside(process.cwd(), slashed);
  return inside === undefined ? slashed.replace(/^(\.\/+)+|^[a-z]:\//i, '/') : `/${inside}`;
}
