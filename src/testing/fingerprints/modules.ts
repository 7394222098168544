// The fingerprints of JavaScript and TypeScript files, some of which depend on what they import.
import { createRequire, isBuiltin } from 'node:module';
import { posix } from 'node:path';
import type { Project } from '../project.js';
import type { Cache } from './cache.js';
import { digest } from './element.js';
import { type Outline, outlineOf } from './outline.js';

export const SCRIPT = /\.[cm]?[jt]sx?$/;
const ENDINGS = ['ts', 'tsx', 'js', 'jsx', 'mts', 'mjs', 'cts', 'cjs'];

export interface Module {
  text: string;
  outline: Outline;
}

function exportsOfBuiltIn(source: string): string[] {
  return ['default', ...Object.keys(createRequire(import.meta.url)(source) as object)];
}

export class Modules {
  readonly #project: Project;
  readonly #cache: Cache;
  readonly #isNative: boolean;
  readonly #modules = new Map<string, Module | undefined>();
  readonly #hashes = new Map<string, Map<string, string>>();
  readonly #isQuiet = new Map<string, boolean>();

  /** `isNative` says that Node itself links the modules, which it does more strictly than a bundler. */
  constructor(project: Project, cache: Cache, isNative: boolean) {
    this.#isNative = isNative;
    this.#project = project;
    this.#cache = cache;
  }

  /** Undefined for a file that is missing, or is not code that parses. */
  get(file: string): Module | undefined {
    if (!this.#modules.has(file)) {
      const text = SCRIPT.test(file) ? this.#project.read(file)?.toString() : undefined;
      const outline =
        text === undefined
          ? null
          : this.#cache.get(`outline ${posix.extname(file)} ${digest(text)}`, () =>
              outlineOf(file, text),
            );
      this.#modules.set(file, outline ? { text: text!, outline } : undefined);
    }
    return this.#modules.get(file);
  }

  /** The hash of each part of a file. */
  hashesOf(file: string): ReadonlyMap<string, string> {
    let hashes = this.#hashes.get(file);
    if (hashes !== undefined) return hashes;
    this.#hashes.set(file, (hashes = new Map<string, string>()));
    const outline = this.get(file)?.outline;
    if (outline === undefined) return hashes;
    for (const { name, hash } of outline.functions) hashes.set(name, hash);
    for (const [name, hash] of outline.declares) hashes.set(`<declares ${name}>`, hash);
    // A new export may shadow one that `export *` passes on.
    const exported = outline.stars.length > 0 ? this.#exportsOf(file, new Set()).sort() : [];
    const clashes = exported.filter((name, at) => name === exported[at - 1]);
    const imports = JSON.stringify([
      clashes,
      outline.imports.flatMap((one) => this.#effectsOf(file, one)),
      outline.soughtFiles.filter((source) => this.#resolve(file, source) === undefined),
    ]);
    hashes.set('<module>', digest(outline.top + imports));
    hashes.set('<code>', digest(outline.whole + imports));
    return hashes.set('<exports>', digest(outline.exports.join()));
  }

  /** What an import may do besides binding names: run something, or fail. */
  #effectsOf(file: string, { source, used, unused }: Outline['imports'][number]): unknown[] {
    // A compiler may drop an import whose names are all unused. Node checks even those.
    const isKept = used.length > 0 || unused.length === 0;
    const names = this.#isNative ? [...used, ...unused] : used;
    const missingFrom = (exported: string[]): string[] =>
      names.filter((name) => name !== '*' && !exported.includes(name));
    if (isBuiltin(source)) return this.#isNative ? missingFrom(exportsOfBuiltIn(source)) : [];
    const target = this.#resolve(file, source);
    if (target === undefined) return [[source, isKept, this.#isNative && names]];
    const isSpelledOut = !this.#isNative || target === posix.join(posix.dirname(file), source);
    const isQuiet = isSpelledOut && this.#isQuietModule(target);
    return [
      ...missingFrom(this.#exportsOf(target, new Set())),
      ...(isQuiet ? [] : [[source, target, isKept]]),
    ];
  }

  #exportsOf(file: string | undefined, visited: Set<string>): string[] {
    if (file === undefined || visited.has(file)) return [];
    visited.add(file);
    const { exports = [], stars = [] } = this.get(file)?.outline ?? {};
    const passed = stars.flatMap((source) => this.#exportsOf(this.#resolve(file, source), visited));
    return [...exports, ...passed.filter((name) => name !== 'default')];
  }

  /** Whether loading a file only defines things. One that leads to a circle of imports may not. */
  #isQuietModule(file: string): boolean {
    if (!this.#isQuiet.has(file)) {
      this.#isQuiet.set(file, false);
      const outline = this.get(file)?.outline;
      const isQuiet =
        outline?.hasEffects === false &&
        outline.imports.every((one) => this.#effectsOf(file, one).length === 0);
      this.#isQuiet.set(file, isQuiet);
    }
    return this.#isQuiet.get(file)!;
  }

  /** Only relative imports are followed. Any other may have effects. */
  #resolve(file: string, source: string): string | undefined {
    if (!source.startsWith('.')) return undefined;
    const path = posix.join(posix.dirname(file), source);
    const stems = [path, path.replace(SCRIPT, ''), posix.join(path, 'index')];
    const candidates = [
      path,
      ...stems.flatMap((stem) => ENDINGS.map((ending) => `${stem}.${ending}`)),
    ];
    return (
      candidates.find((one) => this.#project.files.has(one)) ??
      // git may ignore it.
      candidates.find((one) => this.#project.stat(one)?.isFile())
    );
  }
}
