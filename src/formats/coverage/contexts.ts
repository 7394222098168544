import type { ParseContext } from '../parsers/parser.js';

/** pytest-cov writes `test|phase`, after any label that the whole run was given. */
const PYTEST_CONTEXT = /^(?:([^|:]*)\|)?(.+)\|(?:run|setup|teardown)$/s;

/** Turns what coverage.py recorded under each context into sets, named as pytest takes them. */
export class Contexts {
  readonly #context: ParseContext;
  readonly #tests = new Map<string, string | undefined>();
  readonly #runLabels = new Set<string>();
  /** The elements of contexts that are not pytest's. One may yet prove to be the run's label. */
  readonly #others = new Map<string, string[]>();

  constructor(context: ParseContext) {
    this.#context = context;
  }

  add(element: string, name: string): void {
    const { out, options, setName } = this.#context;
    if (options.setPerFile) return out.pair(element, setName);
    // Code that runs outside any test, as on import, has the empty context.
    if (name === '') return;
    const test = this.#tests.has(name) ? this.#tests.get(name) : this.#meet(name);
    if (test !== undefined) out.pair(element, test);
    else this.#others.get(name)!.push(element);
  }

  /** Whether any context was named, or none was needed. */
  end(): boolean {
    const { cursor, out, options } = this.#context;
    for (const [name, elements] of this.#others) {
      if (this.#runLabels.has(name)) continue;
      const set = cursor.id(name);
      for (const element of elements) out.pair(element, set);
    }
    return options.setPerFile === true || this.#tests.size > 0;
  }

  #meet(name: string): string | undefined {
    const [, label, address] = PYTEST_CONTEXT.exec(name) ?? [];
    if (label !== undefined) this.#runLabels.add(label);
    if (address === undefined) this.#others.set(name, []);
    const test = address === undefined ? undefined : this.#context.cursor.id(address);
    this.#tests.set(name, test);
    return test;
  }
}

export function noContexts(remedy: string): string {
  return `it does not say which test ran each line. ${remedy}. Or, if each file is one test's, pass --set-per-file.`;
}
