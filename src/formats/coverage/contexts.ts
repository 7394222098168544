import type { Collector } from '../collector.js';

// coverage.py records each line under a context, such as `py311|tests/a.py::test_b|run`. That is a
// label for the whole run, a test, and the phase that pytest-cov adds. Any of them may be missing.
const PHASE = /(?<=.)\|(run|setup|teardown)$/s;
const LABEL = /^(?:(?!::)[^|])*(?=\|.)/s;

/** With `--dist loadgroup`, xdist adds `@group` to a test's id, which pytest then cannot run. */
export function withoutXdistGroup(name: string): string {
  return name.replace(/(?<=[\w\]])@[^\]]*$/, '');
}

/** Turns the contexts in all the files that are read into sets, named as pytest takes them. */
export class Contexts {
  readonly #tests = new Map<string, string>();
  readonly #labels = new Set<string>();
  /** The elements of each context that is one bare name. Only later may it prove to be a label. */
  readonly #bare = new Map<string, string[]>();

  get isEmpty(): boolean {
    return this.#tests.size + this.#bare.size === 0;
  }

  add(out: Collector, element: string, context: string): void {
    // Code that runs outside any test, as on import, has the empty context.
    if (context === '') return;
    if (!this.#tests.has(context) && !this.#bare.has(context)) this.#learn(out, context);
    const test = this.#tests.get(context);
    if (test !== undefined) out.pair(element, test);
    else this.#bare.get(context)!.push(element);
  }

  /** Once all files are read, the bare names that are no labels are tests. */
  end(out: Collector): void {
    for (const [name, elements] of this.#bare)
      if (!this.#labels.has(name)) out.pairs(name, elements, true);
  }

  #learn({ cursor }: Collector, context: string): void {
    const labelled = context.replace(PHASE, '');
    const label = LABEL.exec(labelled)?.[0];
    if (label === undefined && labelled === context)
      return void this.#bare.set(cursor.id(context), []);
    if (label !== undefined) this.#labels.add(label);
    const test = label === undefined ? labelled : labelled.slice(label.length + 1);
    const nameAt = test.indexOf('::');
    const id = nameAt < 0 ? test : test.slice(0, nameAt) + withoutXdistGroup(test.slice(nameAt));
    this.#tests.set(context, cursor.id(id));
  }
}

export function noContexts(remedy: string): string {
  return `it does not say which test ran each line. ${remedy}. Or, if each file is one test's, pass --set-per-file.`;
}
