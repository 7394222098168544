import { readFileSync, renameSync, writeFileSync } from 'node:fs';

/**
 * Keeps what is slow to work out between runs, under keys that fix the value. It can be lost, or
 * come from another branch, and no test is chosen differently. Only what a run uses is kept.
 */
export class Cache {
  readonly #file: string;
  readonly #version: string;
  readonly #saved = new Map<string, unknown>();
  readonly #used = new Map<string, unknown>();
  #hasGrown = false;

  /** What another `version` of coverlog saved is not used. */
  constructor(file: string, version: string) {
    this.#file = file;
    this.#version = version;
    try {
      const saved = JSON.parse(readFileSync(file, 'utf8')) as Record<string, [string, unknown][]>;
      this.#saved = new Map(saved[version]);
    } catch {
      // All is worked out again.
    }
  }

  get<Value>(key: string, compute: () => Value): Value {
    if (!this.#saved.has(key)) {
      this.#saved.set(key, compute());
      this.#hasGrown = true;
    }
    return this.peek<Value>(key)!;
  }

  peek<Value>(key: string): Value | undefined {
    if (this.#saved.has(key)) this.#used.set(key, this.#saved.get(key));
    return this.#saved.get(key) as Value | undefined;
  }

  save(): void {
    if (!this.#hasGrown) return;
    const draft = `${this.#file}.${process.pid}`;
    writeFileSync(draft, JSON.stringify({ [this.#version]: [...this.#used] }));
    renameSync(draft, this.#file);
  }
}
