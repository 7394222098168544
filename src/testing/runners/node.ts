import { writeFileSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import picomatch from 'picomatch';
import { CoverError } from '../../index.js';
import { quote } from '../../model/text.js';
import type { HostOptions } from '../plugins/node-host.js';
import type { Project } from '../project.js';
import { javascript, pluginPath } from './javascript.js';
import { names, type Runner } from './runner.js';

/** Node's flags whose value may be the next word. */
const VALUED =
  /^(-[rC]|--(require|import|(experimental-)?loader|conditions|env-file|test-(reporter(-destination)?|concurrency|timeout|(name|skip)-pattern)))$/;
/** Flags that the host deals with, or that ask for coverage. */
const OF_HOST =
  /^--(test(-reporter.*|-concurrency|-timeout|-coverage.*)?|experimental-test-coverage)$/;
const UNSUPPORTED = /^--(test-shard|test-global-setup|(experimental-)?test-isolation)$/;
/** The files that `node --test` finds in a folder. */
const TEST_FILE = /(^|\/)(test\/.*|test(-[^/]*)?|[^/]*[._-]test)\.([cm]?[jt]s)$/;

function findFiles(project: Project, targets: string[], canLoadTypes: boolean): string[] {
  const found = targets.flatMap((target) => {
    const name = project.nameOf(resolve(project.root, target));
    const stats = project.stat(name);
    if (stats?.isFile()) return [name];
    // git may ignore the tests, as when they are compiled.
    const base = stats ? name : picomatch.scan(name).base || '.';
    const under = project
      .filesAt(base)
      .filter((file) => !stats || canLoadTypes || !/\.[cm]?ts$/.test(file));
    const matches = under.filter(
      stats
        ? (file) => TEST_FILE.test(posix.join(posix.basename(name), posix.relative(name, file)))
        : (file) => picomatch.isMatch(file, name),
    );
    if (matches.length > 0) return matches;
    throw new CoverError('INVALID_OPTION', `No test files were found in ${quote(target)}.`);
  });
  return [...new Set(found)].sort().map((name) => resolve(project.root, name));
}

export const node: Runner = {
  ...javascript,
  name: 'node',
  isNamedBy: (words) => words.includes('--test'),
  isUsedBy: (project) =>
    [...project.files].some(
      (file) => TEST_FILE.test(file) && project.read(file)?.includes('node:test'),
    ),
  defaultCommand: () => [process.execPath, '--test'],
  neutral: {
    alone: /^--(test|test-only)$/,
    valued: /^--test-(reporter(-destination)?|concurrency|(name|skip)-pattern)$/,
  },
  narrowing: /^--test-(only|(name|skip)-pattern)/,
  withPlugin({ command }, project, folder) {
    if (!command.includes('--test'))
      throw new CoverError(
        'INVALID_OPTION',
        "Give Node's own command, as in: coverlog test -- node --test",
      );
    // A program that starts Node may have flags of its own.
    const program = command.findIndex((word) => names('node|tsx')([word]));
    const start = command.findIndex((word, at) => at > program && word.startsWith('-'));
    const flags: { flag: string; value: string | undefined }[] = [];
    const targets: string[] = [];
    for (let at = start; at < command.length; at++) {
      const [, flag, value] = /^(-[^=]+)(?:=(.*))?$/s.exec(command[at]) ?? [];
      if (flag === undefined) targets.push(command[at]);
      else if (flag !== '--')
        flags.push({ flag, value: value ?? (VALUED.test(flag) ? command[++at] : undefined) });
      if (UNSUPPORTED.test(flag))
        throw new CoverError('INVALID_OPTION', `coverlog test cannot run Node with ${flag}.`);
    }
    const valuesOf = (name: string): string[] =>
      flags.flatMap(({ flag, value }) => (flag === `--test-${name}` ? (value ?? []) : []));
    const canLoadTypes =
      /tsx|ts-node|swc|-types/.test(
        `${command.slice(0, start).join(' ')} ${JSON.stringify(flags)}`,
      ) ||
      ('typescript' in process.features && Boolean(process.features.typescript));
    const [reporters, destinations] = [valuesOf('reporter'), valuesOf('reporter-destination')];
    const options: HostOptions = {
      files: findFiles(project, targets.length > 0 ? targets : ['.'], canLoadTypes),
      concurrency: valuesOf('concurrency').map(Number).at(-1) ?? true,
      timeout: valuesOf('timeout').map(Number).at(-1),
      reporters: (reporters.length > 0 ? reporters : ['spec']).map((name, at) => ({
        name,
        destination: destinations[at] ?? 'stdout',
      })),
    };
    const file = join(folder, 'host.json');
    writeFileSync(file, JSON.stringify(options));
    const kept = flags.filter(({ flag }) => !OF_HOST.test(flag));
    const words = kept.flatMap(({ flag, value }) =>
      value === undefined ? [flag] : flag.startsWith('--') ? [`${flag}=${value}`] : [flag, value],
    );
    return { command: [...command.slice(0, start), ...words, pluginPath('node-host.js'), file] };
  },
};
