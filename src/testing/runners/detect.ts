// Works out which runner to start, and how.
import picomatch from 'picomatch';
import { CoverError } from '../../index.js';
import { quote } from '../../model/text.js';
import type { Project } from '../project.js';
import { manifestOf } from './javascript.js';
import { jest } from './jest.js';
import { node } from './node.js';
import { pytest } from './pytest.js';
import type { Invocation, Runner, RunnerName } from './runner.js';
import { vitest } from './vitest.js';

const RUNNERS = [pytest, vitest, jest, node];
const WATCH = /^--watch(All)?(=true)?$/;
const ASSIGNMENT = /^(\w+)=(.*)$/s;

export interface Launch extends Invocation {
  runner: Runner;
  /** The words of the command that may change a result. */
  settings: string[];
  /** Whether only a part of each file will run, so that passing proves too little to record. */
  isNarrowed: boolean;
  /** What `npm test` would do, and this does not. */
  warnings: string[];
}

/** The words of a script of package.json, with patterns expanded as a shell would. */
function wordsOf(script: string, { files }: Project): string[] {
  return (script.match(/(?:[^\s'"]|'[^']*'|"[^"]*")+/g) ?? []).flatMap((word) => {
    const isPattern = /^[^'"]*\*[^'"]*$/.test(word);
    const isMatch = isPattern && picomatch(word, { noglobstar: true });
    const matches = isMatch ? [...files].filter((file) => isMatch(file)) : [];
    return matches.length > 0 ? matches : word.replace(/'([^']*)'|"([^"]*)"/g, '$1$2');
  });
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

/** The runner of a command that the user gave. `npm test` names its runner in package.json. */
function runnerOf(project: Project, given: string[]): Runner {
  const { scripts = {} } = manifestOf(project);
  const isPackageManager = /^(npm|pnpm|yarn)$/.test(given[0]);
  const script = given.find((word) => isPackageManager && Object.hasOwn(scripts, word));
  const words = script === undefined ? given : wordsOf(scripts[script]!, project);
  const runner = RUNNERS.find((one) => one.isNamedBy(words));
  if (runner !== undefined) return runner;
  throw new CoverError(
    'INVALID_OPTION',
    `${quote(given.join(' '))} names no test runner. Give the runner's whole command, as in: coverlog test -- vitest run a.test.js. For a program that passes its arguments on to one, add --runner.`,
  );
}

/** The project's test script is used if it is one plain command, since it may hold settings. */
function ownCommand(
  project: Project,
  named: Runner | undefined,
): { runner: Runner; words: string[]; warnings: string[] } {
  const { test = '', pretest } = manifestOf(project).scripts ?? {};
  const script = wordsOf(test, project).filter((word) => !WATCH.test(word));
  const runner =
    named ??
    RUNNERS.find((one) => one.isNamedBy(script)) ??
    only(RUNNERS.filter((one) => one.isUsedBy(project)));
  const isPlain = runner.isNamedBy(script) && !/[&|;<>$`\\]/.test(test);
  const words = isPlain ? script : runner.defaultCommand(project);
  const warnings: string[] = [];
  if (test !== '' && !isPlain)
    warnings.push(
      `The test script is not one plain command of ${runner.name}, so this runs ${quote(words.join(' '))}. Give another after --.`,
    );
  if (pretest !== undefined)
    warnings.push('The pretest script is not run. Run it first if the tests need it.');
  return { runner, words, warnings };
}

export function detect(project: Project, name: RunnerName | undefined, given: string[]): Launch {
  if (given.some((word) => WATCH.test(word)))
    throw new CoverError('INVALID_OPTION', 'coverlog test runs once, so leave out --watch.');
  const named = RUNNERS.find((one) => one.name === name);
  const { runner, words, warnings } =
    given.length === 0
      ? ownCommand(project, named)
      : { runner: named ?? runnerOf(project, given), words: given, warnings: [] };
  const start = words.findIndex((word) => !ASSIGNMENT.test(word));
  return {
    runner,
    command: words.slice(start),
    env: Object.fromEntries(
      words.slice(0, start).map((word) => ASSIGNMENT.exec(word)!.slice(1)),
    ) as Launch['env'],
    // Any word of another program's command may choose what it runs.
    settings: runner.isNamedBy(words) ? settingsOf(words, runner) : words,
    warnings,
    isNarrowed: words.some((word) => runner.narrowing?.test(word)),
  };
}
