import { readdir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { CoverError } from '../../model/errors.js';
import { counted, examples } from '../../model/text.js';
import { place } from '../cursor.js';
import { MAX_FOLDER_FILES } from '../limits.js';
import type { NamedSource } from '../options.js';
import { unreadable } from './bytes.js';

/** Hidden files and the litter of file managers, but not the data files of coverage.py. */
const PASSED_OVER = /^(\.(?!coverage($|\.))|thumbs\.db$|desktop\.ini$)/i;

/** The two files that a test's run leaves, each with the other, and why that may be all there is. */
const RUN_FILES = {
  'lcov.info': {
    other: 'junit.xml',
    cause: 'Runners write no coverage for a test that fails. Mend it, and record it again',
  },
  'junit.xml': { other: 'lcov.info', cause: 'Record it again, with a JUnit reporter' },
};

/**
 * Replaces each folder by the files below it, sorted by name.
 *
 * Tools write a test's report under a fixed name, `runFile`, among other output. Where a subfolder
 * holds that file, nothing else in it is read, and the set is named after the subfolder:
 * `FOLDER/test/a.test.js/lcov.info` is the set `test/a.test.js`.
 */
export async function expandFolders(
  sources: readonly NamedSource[],
  runFile: keyof typeof RUN_FILES,
): Promise<NamedSource[]> {
  const expanded: NamedSource[] = [];
  for (const named of sources) {
    const { source, name } = named;
    if (typeof source !== 'string' || !(await isFolder(source))) {
      expanded.push(named);
      continue;
    }
    const paths = await listFiles(source, runFile).catch((error: unknown) => {
      throw unreadable(name, error);
    });
    if (paths.length === 0)
      throw new CoverError('BAD_FILE', `${place(name, 0)}: the folder holds no file.`);
    refuseHalfRuns(name, paths, runFile);
    for (const parts of paths) {
      const path = join(name, ...parts).replaceAll(sep, '/');
      const isRun = parts.length > 1 && parts.at(-1) === runFile;
      const setName = isRun ? parts.slice(0, -1).join('/') : path;
      expanded.push({ source: join(source, ...parts), name: path, setName });
    }
  }
  return expanded;
}

function refuseHalfRuns(name: string, paths: string[][], runFile: keyof typeof RUN_FILES): void {
  const { other, cause } = RUN_FILES[runFile];
  const tests = paths
    .filter((parts) => parts.length > 1 && parts.at(-1) === other)
    .map((parts) => parts.slice(0, -1).join('/'));
  if (tests.length === 0) return;
  const reason = `found ${other} but no ${runFile} for ${counted(tests.length, 'test')}: ${examples(tests)}. ${cause}.`;
  throw new CoverError('BAD_FILE', `${place(name, 0)}: ${reason}`);
}

/** A path that cannot be read is no folder. Reading it as a file gives the reason. */
async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

/** The path of each file from `root`, as a list of names. */
async function listFiles(root: string, runFile: string): Promise<string[][]> {
  const files: string[][] = [];
  const visited = new Set<string>();
  async function visit(parts: string[], inRun: boolean): Promise<void> {
    // A link may lead back up the tree.
    const folder = await realpath(join(root, ...parts));
    if (visited.has(folder)) return;
    visited.add(folder);
    const entries = await readdir(folder, { withFileTypes: true });
    inRun ||= entries.some(({ name }) => name === runFile) && parts.length > 0;
    for (const entry of entries.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
      const { name } = entry;
      if (PASSED_OVER.test(name) || entry.isFIFO() || entry.isSocket()) continue;
      if (entry.isDirectory() || (entry.isSymbolicLink() && (await isFolder(join(folder, name)))))
        await visit([...parts, name], inRun);
      else if (!inRun || name === runFile) files.push([...parts, name]);
      if (files.length > MAX_FOLDER_FILES) {
        const reason = `the folder holds more than the limit of ${counted(MAX_FOLDER_FILES, 'file')}.`;
        throw new CoverError('LIMIT_EXCEEDED', `${place(root, 0)}: ${reason}`);
      }
    }
  }
  await visit([], false);
  return files;
}
