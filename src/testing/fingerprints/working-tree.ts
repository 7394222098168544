// The fingerprints that the project has now: to compare records with, and to make new ones of.
import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import type { Project } from '../project.js';
import type { Listing, Script, ScriptRun, Trace } from '../protocol.js';
import type { Cache } from './cache.js';
import { digest, type Fingerprint, parseElement, splitName, UNKNOWN } from './element.js';
import { Modules } from './modules.js';
import { enteredBy, type Landmarks, landmarksOf } from './scripts.js';

/** A file that was written this recently may be written again and keep its times. */
const SETTLED_MS = 3000;
/** A name for all of the project's files, and one for which files there are. */
const [EVERYTHING, FILE_NAMES] = ['some file', 'the list of files'];

export class WorkingTree {
  readonly #project: Project;
  readonly #cache: Cache;
  readonly #modules: Modules;
  readonly #hashes: Map<string, string | undefined>;
  readonly #landmarks = new Map<string, Landmarks | undefined>();
  /** The elements that every test holds. */
  readonly common: string[] = [];

  constructor(project: Project, cache: Cache, hashes: Listing['hashes'] = {}) {
    this.#project = project;
    this.#cache = cache;
    this.#modules = new Modules(project, cache);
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
    const [had, has] = [new Set(before), new Set(now)];
    const changed = [
      ...before.filter((one) => !has.has(one)),
      ...now.filter((one) => !had.has(one) || one.endsWith(UNKNOWN)),
    ];
    return [...new Set(changed.map((element) => parseElement(element).name))];
  }

  /** The elements of a trace. A process that all tests share may have seen any file. */
  elementsOf(trace: Trace, test: string | undefined, scriptOf: (name: string) => Script): string[] {
    const reads = trace.reads.flatMap((path) => {
      const name = this.#project.nameOf(path);
      return this.#project.isLitter(name)
        ? []
        : `${name}::${path.endsWith(sep) ? '<listing>' : '<file>'}`;
    });
    if (trace.startedProcess && test === undefined) reads.push(EVERYTHING);
    const elements = reads.map((name) => this.elementOf(name));
    return elements.concat(
      trace.elements ?? [],
      this.#elementsOfScripts(trace.scripts ?? [], test, scriptOf),
    );
  }

  /** What to record for an element: itself, one that matches nothing, or none for a passing file. */
  settle(element: string): string | undefined {
    const { name } = parseElement(element);
    const { file, part } = splitName(name);
    if (part === undefined) return element;
    const isWritten = this.#project.wasWrittenDuringRun(file);
    const isOutside = !resolve(this.#project.root, file).startsWith(this.#project.top);
    if (isOutside && (isWritten || this.#project.stat(file) === undefined)) return undefined;
    return isWritten ? `${file}::<file>@${UNKNOWN}` : element;
  }

  #elementsOfScripts(
    runs: ScriptRun[],
    test: string | undefined,
    scriptOf: (name: string) => Script,
  ): string[] {
    const elements: string[] = [];
    const mentioned = new Set<string>();
    const loaded = new Map<string, NonNullable<ReturnType<Modules['get']>>['outline']>();
    for (const run of runs) {
      const file = this.#project.nameOf(run.file);
      const module = this.#modules.get(file);
      const key = `${file} ${run.script}`;
      if (module && !this.#landmarks.has(key))
        this.#landmarks.set(key, landmarksOf(file, module, scriptOf(run.script)));
      const landmarks = this.#landmarks.get(key);
      if (module === undefined) {
        elements.push(this.elementOf(`${file}::<file>`));
        continue;
      }
      const { functions, mentions } = module.outline;
      loaded.set(file, module.outline);
      const mention = (names: string[]): void => names.forEach((name) => mentioned.add(name));
      mention(mentions);
      if (landmarks === undefined || file === splitName(test ?? '').file) {
        // A test depends on all of its own code, and on all the bytes of what could not be mapped.
        elements.push(this.elementOf(`${file}::<code>`));
        if (landmarks === undefined) elements.push(this.elementOf(`${file}::<file>`));
        for (const one of functions) mention(one.mentions);
        continue;
      }
      elements.push(this.elementOf(`${file}::<module>`));
      for (const [index, branches] of enteredBy(run, landmarks)) {
        const element = this.elementOf(`${file}::${functions[index].name}`);
        elements.push(element, ...branches.map((branch) => `${element}:${branch}`));
        mention(functions[index].mentions);
      }
    }

    const outlines = [...loaded.values()];
    if (outlines.some(({ listsFiles }) => listsFiles)) elements.push(this.elementOf(FILE_NAMES));
    const listsExports = outlines.some((outline) => outline.listsExports);
    for (const [file, { declares, exports }] of loaded) {
      if (listsExports && exports.length > 0) elements.push(this.elementOf(`${file}::<exports>`));
      // Code can depend on a function that it names, and never calls.
      for (const [name] of declares)
        if (mentioned.has(name)) elements.push(this.elementOf(`${file}::<declares ${name}>`));
    }
    return elements;
  }

  #compute(name: string): string | undefined {
    const { files } = this.#project;
    if (name === FILE_NAMES) return digest([...files].join('\n'));
    if (name === EVERYTHING)
      return digest([...files].map((file) => this.elementOf(`${file}::<file>`)).join('\n'));
    const { file, part } = splitName(name);
    if (part === undefined) return undefined;
    if (part === '<listing>') return digest(this.#project.list(file).join('\n'));
    return part === '<file>' ? this.#hashBytes(file) : this.#modules.hashesOf(file).get(part);
  }

  #hashBytes(file: string): string | undefined {
    const stats = this.#project.stat(file);
    if (!stats?.isFile()) return 'absent';
    const compute = (): string => hashFile(resolve(this.#project.root, file));
    try {
      if (Date.now() - stats.ctimeMs < SETTLED_MS) return compute();
      return this.#cache.get(`bytes ${file} ${stats.ino} ${stats.size} ${stats.ctimeMs}`, compute);
    } catch {
      return 'unreadable';
    }
  }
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
