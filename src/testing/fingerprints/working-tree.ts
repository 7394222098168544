// The fingerprints that the project has now: to compare records with, and to make new ones of.
import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { memoized } from '../helpers.js';
import { isManifest, type Project } from '../project.js';
import type { Listing, Trace } from '../protocol.js';
import type { Cache } from './cache.js';
import {
  always,
  digest,
  type Fingerprint,
  isId,
  parseElement,
  splitName,
  UNKNOWN,
} from './element.js';
import { Modules } from './modules.js';
import { FILE_NAMES, MANIFESTS, Runs } from './runs.js';

/** A file that was written this recently may be written again and keep its times. */
const SETTLED_MS = 3000;
/** The name for all of the project's files. */
const EVERYTHING = 'some file';

export class WorkingTree {
  readonly #project: Project;
  readonly #cache: Cache;
  readonly #modules: Modules;
  readonly #hashes: Map<string, string | undefined>;
  /** Used only once the tests have run, so that it sees all that was written meanwhile. */
  readonly #settledAfterRun = memoized((element) => this.#settled(element));
  readonly runs: Runs;
  /** The elements that every test holds. */
  readonly common: string[] = [];

  constructor(project: Project, cache: Cache, hashes: Listing['hashes'] = {}, isNative = false) {
    this.#project = project;
    this.#cache = cache;
    this.#modules = new Modules(project, cache, isNative);
    this.runs = new Runs(project, this.#modules);
    this.#hashes = new Map(Object.entries(hashes));
  }

  /** Undefined if nothing has this name now. */
  hashOf(name: string): string | undefined {
    if (!this.#hashes.has(name)) this.#hashes.set(name, this.#compute(name));
    return this.#hashes.get(name);
  }

  elementOf(name: string): string {
    return `${name}@${this.hashOf(name) ?? UNKNOWN}`;
  }

  /** Makes one fingerprint of many, for every test to hold. The cache remembers what was in it. */
  bundle(name: string, elements: Iterable<string>): void {
    const parts = [...new Set(elements)].sort();
    const hash = digest(parts.join('\n'));
    this.#cache.get(`bundle ${hash}`, () => parts);
    this.#hashes.set(name, parts.some((part) => part.endsWith(`@${UNKNOWN}`)) ? undefined : hash);
    this.common.push(`${name}@${hash}`);
  }

  /** The names that differ between an earlier bundle and today's, if the cache knows. Else its own. */
  changesIn({ name, hash }: Fingerprint): string[] {
    const today = this.common.map(parseElement).find((one) => one.name === name);
    const [before, now] = [hash, today?.hash].map((one) =>
      this.#cache.peek<string[]>(`bundle ${one}`),
    );
    if (before === undefined || now === undefined) return [name];
    const [gone, come] = [namesOnlyIn(before, now), namesOnlyIn(now, before)];
    const names = [...new Set([...gone, ...come])];
    // A module that only one of the two runs imported did not change.
    const isOneSided = (one: string): boolean =>
      one.endsWith('<module>') && gone.has(one) !== come.has(one);
    return [
      ...names.filter(isOneSided).map((one) => one.replace('<module>', '<imported>')),
      ...names.filter((one) => !isOneSided(one)),
    ];
  }

  /** What to record for a test's trace, or with no `test` for a shared one, after the run. */
  recordOf(trace: Trace, test?: string): string[] {
    return this.#elementsOf(trace, test).flatMap(this.#settledAfterRun);
  }

  /** What a trace depends on now, before the tests run. */
  elementsOf(trace: Trace): string[] {
    return this.#elementsOf(trace).flatMap((element) => this.#settled(element));
  }

  #elementsOf(
    { elements = [], scripts = [], reads, startedProcess }: Trace,
    test?: string,
  ): string[] {
    const found = [...elements];
    // A process that all tests share may have seen any file.
    const seesAll = startedProcess && test === undefined;
    if (seesAll) found.push(this.elementOf(EVERYTHING));
    for (const path of reads) {
      const file = this.#project.nameOf(path);
      // What such a process writes, as a build does, follows from the files that it may have seen.
      if (this.#project.isLitter(file) || (seesAll && this.#project.wasWrittenDuringRun(file)))
        continue;
      found.push(this.elementOf(`${file}::${path.endsWith(sep) ? '<listing>' : '<file>'}`));
    }
    for (const { name, branches = [] } of this.runs.dependencies(
      scripts,
      splitName(test ?? '').file,
    )) {
      const element = this.elementOf(name);
      found.push(element, ...branches.map((branch) => `${element}:${branch}`));
    }
    return found;
  }

  /** An element is recorded as it is, unless its file may have changed since the run began. */
  #settled(element: string): string[] {
    if (!isId(element)) return [always('a name in it is too long')];
    const { file, part } = splitName(parseElement(element).name);
    if (part === undefined) return [element];
    const isWritten = this.#project.wasWrittenDuringRun(file);
    // Code that a test writes to a temporary folder is no part of the project.
    const isOutside = !(resolve(this.#project.root, file) + sep).startsWith(
      this.#project.top + sep,
    );
    if (isOutside && (isWritten || !this.#project.stat(file))) return [];
    return [isWritten ? `${file}::<file>@${UNKNOWN}` : element];
  }

  #compute(name: string): string | undefined {
    const { files } = this.#project;
    if (name === FILE_NAMES) return digest([...files].join('\n'));

    if (name === EVERYTHING) return this.#hashAll([...files]);
    if (name === MANIFESTS) return this.#hashAll([...files].filter(isManifest));
    const { file, part } = splitName(name);
    if (part === undefined) return undefined;
    if (part === '<listing>') return digest(this.#project.list(file).join('\n'));
    return part === '<file>' ? this.#hashBytes(file) : this.#modules.hashesOf(file).get(part);
  }

  #hashAll(files: string[]): string | undefined {
    if (files.some((file) => this.#project.wasWrittenDuringRun(file))) return undefined;
    return digest(files.map((file) => this.elementOf(`${file}::<file>`)).join('\n'));
  }

  #hashBytes(file: string): string | undefined {
    const stats = this.#project.stat(file);
    if (!stats?.isFile()) return stats ? 'folder' : 'absent';
    const compute = (): string => hashFile(resolve(this.#project.root, file));
    try {
      if (Date.now() - stats.ctimeMs < SETTLED_MS) return compute();
      return this.#cache.get(`bytes ${file} ${stats.ino} ${stats.size} ${stats.ctimeMs}`, compute);
    } catch {
      return 'unreadable';
    }
  }
}

/** The names of the elements that match none of the others. */
function namesOnlyIn(elements: string[], others: string[]): Set<string> {
  const known = new Set(others);
  const unmatched = elements.filter((one) => !known.has(one) || one.endsWith(UNKNOWN));
  return new Set(unmatched.map((element) => parseElement(element).name));
}

const piece = Buffer.allocUnsafe(1 << 20);

/** A data file may be too large to read at once. */
function hashFile(path: string): string {
  const [hash, descriptor] = [createHash('sha256'), openSync(path, 'r')];
  try {
    for (let size; (size = readSync(descriptor, piece)) > 0;) hash.update(piece.subarray(0, size));
  } finally {
    closeSync(descriptor);
  }
  return digest(hash.digest());
}
