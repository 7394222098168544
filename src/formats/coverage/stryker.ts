import * as z from 'zod';
import { counted, quote } from '../../model/text.js';
import { checkHeld } from '../collector.js';
import { JsonMembers, parseJson, parseMember } from '../parsers/json-members.js';
import type { ParseContext, Parser } from '../parsers/parser.js';

const REPLACEMENT_SHOWN = 60;

const idSchema = z.union([z.string(), z.int()]).transform(String);
const positionSchema = z.object({ line: z.int(), column: z.int() });
const mutantSchema = z.object({
  id: idSchema,
  status: z
    .string()
    .regex(/^(killed|survived|nocoverage|compileerror|runtimeerror|timeout|ignored|pending)$/i),
  killedBy: z.array(idSchema).nullish(),
  coveredBy: z.array(z.unknown()).nullish(),
  mutatorName: z.string().nullish(),
  replacement: z.string().nullish(),
  location: z.object({ start: positionSchema }).nullish(),
});
const testSchema = z.object({ id: idSchema, name: z.string() });

type Mutant = z.infer<typeof mutantSchema>;

/** Stryker's mutation report. Each killed mutant is an element, in the tests that kill it. */
export function strykerParser(context: ParseContext): Parser {
  const report = new Report(context);
  const { cursor } = context;
  const checked = <Value>(schema: z.ZodType<Value>, noun: string, text: string): Value => {
    const result = schema.safeParse(parseJson(cursor, text));
    if (result.success) return result.data;
    throw cursor.error(`${quote(text.trim())} is not a ${noun} as Stryker writes it.`);
  };
  const members = new JsonMembers(
    cursor,
    (text, inObject, [top, file, list]) => {
      if (list === 'mutants') return report.addMutant(file, checked(mutantSchema, 'mutant', text));
      if (list === 'tests') return report.addTest(file, checked(testSchema, 'test', text));
      if (!inObject) throw cursor.error("expected Stryker's report, found an array.");
      const [key, value] = parseMember(cursor, text);
      if (top === 'config' && key === 'disableBail') report.ranAllTests = value === true;
    },
    ([top, ...rest], bracket) =>
      bracket === '{'
        ? rest.length <= (top === 'files' || top === 'testFiles' ? 1 : top === 'config' ? 0 : -1)
        : rest.length === 2 && rest[1] === (top === 'files' ? 'mutants' : 'tests'),
  );
  return {
    write: (text) => members.write(text),
    end() {
      members.end();
      report.end();
    },
  };
}

/** Tests are named after the mutants that refer to them, so both are held to the end. */
class Report {
  /** Whether Stryker went on after a mutant's first killer, if its configuration says. */
  ranAllTests: boolean | undefined;
  readonly #context: ParseContext;
  readonly #killed = new Map<string, { killers: string[]; line: number }>();
  readonly #tests = new Map<string, { name: string; file: string }>();
  #mutants = 0;
  #withNoKiller = 0;
  #mostKillers = 0;
  #mostCovering = 0;

  constructor(context: ParseContext) {
    this.#context = context;
  }

  addTest(file: string, { id, name }: z.infer<typeof testSchema>): void {
    checkHeld(this.#context.cursor, this.#tests.set(id, { name, file }).size);
  }

  addMutant(path: string, mutant: Mutant): void {
    const { cursor, coverage } = this.#context;
    this.#mutants++;
    if (!coverage.filter.wants(path) || !/^(killed|timeout)$/i.test(mutant.status)) return;
    const killers = mutant.killedBy ?? [];
    if (killers.length === 0) {
      this.#withNoKiller++;
      return;
    }
    this.#mostKillers = Math.max(this.#mostKillers, killers.length);
    this.#mostCovering = Math.max(this.#mostCovering, mutant.coveredBy?.length ?? 0);
    let element = describe(path, mutant);
    while (this.#killed.has(element)) element = cursor.id(`${element} #${mutant.id}`);
    checkHeld(cursor, this.#killed.set(cursor.id(element), { killers, line: cursor.line }).size);
  }

  end(): void {
    const { cursor, out, options, setName } = this.#context;
    cursor.line = 0;
    if (this.#mutants === 0) throw cursor.error("expected Stryker's report, but found no mutant.");
    if (this.#withNoKiller > 0) {
      const reason = 'that timed out, or whose killer the report does not name';
      cursor.warn('killers', `left out ${counted(this.#withNoKiller, 'mutant')} ${reason}.`);
    }
    const seemsToStop = this.#mostKillers === 1 && this.#mostCovering !== 1;
    if (this.#mostKillers <= 1 && !(this.ranAllTests ?? !seemsToStop)) {
      cursor.warn(
        'bail',
        'Stryker stopped at the first test that killed each mutant, so more tests seem needed than are. Run it with --disableBail.',
      );
    }
    const setOf = this.#nameTests();
    for (const [element, { killers, line }] of this.#killed) {
      cursor.line = line;
      for (const id of killers) {
        const set = options.setPerFile ? setName : this.#tests.size === 0 ? id : setOf.get(id);
        if (set === undefined)
          throw cursor.error(`the report names no test with the id ${quote(id)}.`);
        out.pair(cursor, element, cursor.id(set));
      }
    }
  }

  /** A name that several files use gets its file in front. */
  #nameTests(): Map<string, string> {
    const fileOf = new Map<string, string>();
    const shared = new Set<string>();
    for (const { name, file } of this.#tests.values()) {
      if ((fileOf.get(name) ?? file) !== file) shared.add(name);
      fileOf.set(name, file);
    }
    return new Map(
      Array.from(this.#tests, ([id, { name, file }]) => [
        id,
        shared.has(name) ? `${file} > ${name}` : name,
      ]),
    );
  }
}

/** By place and change, since Stryker's own ids shift from run to run. */
function describe(path: string, { id, location, mutatorName, replacement }: Mutant): string {
  if (!location) return `${path} #${id}`;
  const change = (replacement ?? '')
    .replace(/\s+/g, ' ')
    .slice(0, REPLACEMENT_SHOWN)
    .toWellFormed();
  const { line, column } = location.start;
  return `${path}:${line}:${column} ${mutatorName ?? ''} ${change}`.trimEnd();
}
