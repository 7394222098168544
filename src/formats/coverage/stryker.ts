import * as z from 'zod';
import { counted, quote } from '../../model/text.js';
import { checkHeld } from '../collector.js';
import { JsonMembers, parseJson, parseMember, type OnMember } from '../parsers/json-members.js';
import { andThen, type ParseContext, type Parser } from '../parsers/parser.js';

const REPLACEMENT_SHOWN = 60;
const BAILED =
  'Stryker stopped at the first test that killed each mutant, so more tests seem needed than are. Run it with --disableBail.';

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
type TestsById = Map<string, { name: string; file: string }>;

/** Stryker's mutation report. Each killed mutant is an element, in the tests that kill it. */
export function strykerParser({ cursor, out, coverage, options, setName }: ParseContext): Parser {
  // The report names its tests only after the mutants that refer to them, so both are kept to its end.
  const killed = new Map<string, { killers: string[]; line: number }>();
  const tests: TestsById = new Map();
  let disableBail: boolean | undefined;
  let [mutants, withNoKiller, mostKillers, mostCovering] = [0, 0, 0, 0];

  const checked = <Value>(schema: z.ZodType<Value>, noun: string, text: string): Value => {
    const result = schema.safeParse(parseJson(cursor, text));
    if (result.success) return result.data;
    throw cursor.error(`${quote(text.trim())} is not a ${noun} as Stryker writes it.`);
  };
  const addMutant = (path: string, mutant: Mutant): void => {
    mutants++;
    if (!coverage.filter.wants(path) || !/^(killed|timeout)$/i.test(mutant.status)) return;
    const killers = mutant.killedBy ?? [];
    if (killers.length === 0) {
      withNoKiller++;
      return;
    }
    mostKillers = Math.max(mostKillers, killers.length);
    mostCovering = Math.max(mostCovering, mutant.coveredBy?.length ?? 0);
    let element = describe(path, mutant);
    while (killed.has(element)) element = cursor.id(`${element} #${mutant.id}`);
    checkHeld(cursor, killed.set(cursor.id(element), { killers, line: cursor.line }).size);
  };
  const onMember: OnMember = (text, inObject, [top, file, list]) => {
    if (list === 'mutants') return addMutant(file, checked(mutantSchema, 'mutant', text));
    if (list === 'tests') {
      const { id, name } = checked(testSchema, 'test', text);
      return checkHeld(cursor, tests.set(id, { name, file }).size);
    }
    if (!inObject) throw cursor.error("expected Stryker's report, found an array.");
    const [key, value] = parseMember(cursor, text);
    if (top === 'config' && key === 'disableBail') disableBail = value === true;
  };

  return andThen(new JsonMembers(cursor, onMember, isOnTheWay), () => {
    cursor.line = 0;
    if (mutants === 0) throw cursor.error("expected Stryker's report, but found no mutant.");
    if (withNoKiller > 0) {
      const reason = 'that timed out, or whose killer the report does not name';
      cursor.warn('killers', `left out ${counted(withNoKiller, 'mutant')} ${reason}.`);
    }
    // Where the report does not say, one killer for every mutant that several tests cover is the sign.
    const bailed =
      disableBail === undefined ? mostKillers === 1 && mostCovering !== 1 : !disableBail;
    if (bailed && mostKillers <= 1) cursor.warn('bail', BAILED);
    const setOf = nameTests(tests);
    for (const [element, { killers, line }] of killed) {
      cursor.line = line;
      for (const id of killers) {
        const set = options.setPerFile ? setName : tests.size === 0 ? id : setOf.get(id);
        if (set === undefined)
          throw cursor.error(`the report names no test with the id ${quote(id)}.`);
        out.pair(element, cursor.id(set));
      }
    }
  });
}

/** Whether these keys lead to `files[path].mutants`, `testFiles[path].tests` or `config`. */
function isOnTheWay([top, ...rest]: readonly string[], bracket: string): boolean {
  if (bracket === '[')
    return rest.length === 2 && rest[1] === (top === 'files' ? 'mutants' : 'tests');
  if (top === 'config') return rest.length === 0;
  return (top === 'files' || top === 'testFiles') && rest.length <= 1;
}

/** The set of each test's id. A name that several files use gets its file in front. */
function nameTests(tests: TestsById): Map<string, string> {
  const fileOf = new Map<string, string>();
  const shared = new Set<string>();
  for (const { name, file } of tests.values()) {
    if ((fileOf.get(name) ?? file) !== file) shared.add(name);
    fileOf.set(name, file);
  }
  const sets = new Map<string, string>();
  for (const [id, { name, file }] of tests)
    sets.set(id, shared.has(name) ? `${file} > ${name}` : name);
  return sets;
}

/** A mutant's id is its place and its change, since Stryker's own ids shift from run to run. */
function describe(path: string, { id, location, mutatorName, replacement }: Mutant): string {
  if (!location) return `${path} #${id}`;
  const change = (replacement ?? '')
    .replace(/\s+/g, ' ')
    .slice(0, REPLACEMENT_SHOWN)
    .toWellFormed();
  const { line, column } = location.start;
  return `${path}:${line}:${column} ${mutatorName ?? ''} ${change}`.trimEnd();
}
