import { isAbsolute, relative, sep } from 'node:path';
import picomatch from 'picomatch';
import { quote } from '../../model/text.js';
import type { ReadOptions } from '../options.js';

const ABSOLUTE = /^([a-z]:)?\//i;

/** The path from `folder`, if it is an absolute path inside that folder. */
export function pathInside(folder: string, path: string): string | undefined {
  if (!isAbsolute(path)) return undefined;
  const rest = relative(folder, path).replaceAll(sep, '/');
  return rest === '' || rest.startsWith('../') || isAbsolute(rest) ? undefined : rest;
}

/** A source path as a person in the project's folder would write it. */
export function plainPath(path: string): string {
  return pathInside(process.cwd(), path) ?? path.replaceAll('\\', '/').replace(/^(\.\/)+/, '');
}

interface Glob {
  flag: string;
  pattern: string;
  matches: (path: string) => boolean;
  used: boolean;
}

/** Applies `include` and `exclude` to source paths. */
export class PathFilter {
  readonly #include: Glob[];
  readonly #exclude: Glob[];
  #last: { path: string; wanted: boolean } | undefined;

  constructor({ include = [], exclude = [] }: ReadOptions) {
    this.#include = [include].flat().map((pattern) => compile('--include', pattern));
    this.#exclude = [exclude].flat().map((pattern) => compile('--exclude', pattern));
  }

  get isActive(): boolean {
    return this.#include.length + this.#exclude.length > 0;
  }

  wants(path: string): boolean {
    if (!this.isActive) return true;
    if (this.#last?.path !== path) {
      const plain = plainPath(path);
      const anyOf = (globs: Glob[]): boolean =>
        globs.filter((glob) => glob.matches(plain) && (glob.used = true)).length > 0;
      const [included, excluded] = [anyOf(this.#include), anyOf(this.#exclude)];
      this.#last = { path, wanted: (included || this.#include.length === 0) && !excluded };
    }
    return this.#last.wanted;
  }

  /** A glob that matched nothing is most likely mistyped. */
  warnings(): string[] {
    const example = this.#last ? ` Paths look like ${quote(this.#last.path)}.` : '';
    return [...this.#include, ...this.#exclude]
      .filter(({ used }) => !used)
      .map(({ flag, pattern }) => `${flag} ${quote(pattern)} matches no path.${example}`);
  }
}

/** As in .gitignore, a name with no slash matches at any depth, and a folder takes all below it. */
function compile(flag: string, pattern: string): Glob {
  const glob = plainPath(pattern).replace(/(?<=.)\/$/, '');
  const matcher = (start: string): ((path: string) => boolean) =>
    picomatch([start + glob, `${start}${glob}/**`], { dot: true, nonegate: true, noextglob: true });
  const [atStart, anywhere] = [matcher(''), matcher('**/')];
  // Where the project starts in a path from another machine is not known.
  const matches = (path: string): boolean =>
    atStart(path) || ((!glob.includes('/') || ABSOLUTE.test(path)) && anywhere(path));
  return { flag, pattern, matches, used: false };
}
