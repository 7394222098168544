// Works out which runner to start, and how.
import { CoverError } from '../../index.js';
import type { Project } from '../project.js';
import { manifestOf } from './javascript.js';
import { jest } from './jest.js';
import { node } from './node.js';
import { pytest } from './pytest.js';
import type { Invocation, Runner, RunnerName } from './runner.js';
import { vitest } from './vitest.js';

const RUNNERS = [pytest, vitest, jest, node];
const ASSIGNMENT = /^(\w+)=(.*)$/s;

export interface Launch extends Invocation {
  runner: Runner;
  /** The words of the command that may change a result. */
  settings: string[];
  /** Whether only a part of each file will run, so that passing proves too little to record. */
  isNarrowed: boolean;
  /** Whether the project has a test script that could not be used. */
  passesOverScript: boolean;
}

/** The words of a script of package.json. */
function wordsOf(script = ''): string[] {
  const words = script.match(/(?:[^\s'"]|'[^']*'|"[^"]*")+/g) ?? [];
  return words.map((word) => word.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
}

/** An unknown flag counts, and so does the word after it, which may be its value. */
function settingsOf(words: string[], { neutral }: Runner): string[] {
  const isUnknown = (word = ''): boolean =>
    word.startsWith('-') &&
    word !== '--' &&
    !neutral.alone.test(word) &&
    !neutral.valued.test(word.split('=')[0]);
  return words.filter((word, at) => {
    const before = words[at - 1] ?? '';
    if (neutral.valued.test(before)) return false;
    return (
      isUnknown(word) ||
      ASSIGNMENT.test(word) ||
      (isUnknown(before) && !before.includes('=') && !word.startsWith('-'))
    );
  });
}

function only(found: Runner[]): Runner {
  if (found.length === 1) return found[0];
  const trouble =
    found.length === 0
      ? 'No test runner was found here'
      : `This project may use ${found.map(({ name }) => name).join(' or ')}`;
  throw new CoverError(
    'INVALID_OPTION',
    `${trouble}. Give --runner pytest, vitest, jest or node, or the command after --.`,
  );
}

export function detect(project: Project, name: RunnerName | undefined, given: string[]): Launch {
  const { scripts = {} } = manifestOf(project);
  // `npm test` names its runner in package.json.
  const isScript = /^(npm|pnpm|yarn)$/.test(given[0]);
  const scriptName =
    given.length === 0 ? 'test' : given.find((word) => isScript && Object.hasOwn(scripts, word));
  const script = scriptName === undefined ? undefined : scripts[scriptName];
  const runner =
    RUNNERS.find((one) => one.name === name) ??
    RUNNERS.find((one) => one.isNamedBy(given)) ??
    RUNNERS.find((one) => one.isNamedBy(wordsOf(script))) ??
    only(RUNNERS.filter((one) => one.isUsedBy(project)));

  // The project's script is used if it is one plain command, since it may hold settings.
  const isPlain =
    script !== undefined && !/[&|;<>$`\\]/.test(script) && runner.isNamedBy(wordsOf(script));
  const words =
    given.length > 0 ? given : isPlain ? wordsOf(script) : runner.defaultCommand(project);
  if (words.some((word) => /^--watch(All)?(=true)?$/.test(word)))
    throw new CoverError('INVALID_OPTION', 'coverlog test runs once, so leave out --watch.');
  const start = words.findIndex((word) => !ASSIGNMENT.test(word));
  return {
    runner,
    command: words.slice(start),
    env: Object.fromEntries(
      words.slice(0, start).map((word) => ASSIGNMENT.exec(word)!.slice(1)),
    ) as Launch['env'],
    // Any word of another program's command may choose what it runs.
    settings: runner.isNamedBy(words) ? settingsOf(words, runner) : words,
    passesOverScript: given.length === 0 && !isPlain && runner.isNamedBy(wordsOf(script)),
    isNarrowed: words.some((word) => runner.narrowing?.test(word)),
  };
}
