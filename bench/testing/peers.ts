import { copyFileSync, rmSync } from 'node:fs';
import { relative } from 'node:path';
import { type Bug, nameOf, withEdit } from './bugs.js';
import { type Project, withPythonPath } from './project.js';

/** A way to choose tests. It gives those that it would run for a bug, in order. */
export interface Chooser {
  name: string;
  choose: (bug: Bug) => Promise<string[]>;
}

/** `vitest related` cannot list its choice, so this asks Vitest the same through its library. */
const LIST_RELATED = `
  const { createVitest } = await import('vitest/node');
  const vitest = await createVitest('test', { watch: false, related: [process.argv[1]] });
  for (const { moduleId } of await vitest.getRelevantTestSpecifications()) console.log(moduleId);
  await vitest.close();`;

/** Both runners choose by the changed file alone, and keep their own order. */
function relatedFiles(project: Project, suite: string[]): Chooser {
  const [name, list] =
    project.runner === 'vitest'
      ? ['vitest related', [process.execPath, '--input-type=module', '--eval', LIST_RELATED]]
      : ['jest --findRelatedTests', [...project.command, '--listTests', '--findRelatedTests']];
  async function choose({ file }: Bug): Promise<string[]> {
    const related = await project.remembered(`related ${file}`, async () => {
      const { stdout } = await project.succeed([...list, file]);
      return stdout.split('\n').map((path) => relative(project.folder, path));
    });
    return suite.filter((test) => related.includes(test));
  }
  return { name, choose };
}

async function testmon(project: Project, folder: string): Promise<Chooser> {
  const [recorded, inUse] = [project.workFile('testmon-recorded'), project.workFile('testmon')];
  const env = { ...withPythonPath(folder), TESTMON_DATAFILE: inUse };
  const command = [...project.command, '-p', 'testmon.pytest_testmon'];
  await project.remembered('testmon', async () => {
    await project.succeed([...command, '--testmon'], env);
    copyFileSync(inUse, recorded);
    return true;
  });
  async function list(): Promise<string[]> {
    for (const journal of ['-wal', '-shm']) rmSync(inUse + journal, { force: true });
    copyFileSync(recorded, inUse);
    const flags = ['--testmon-nocollect', '--collect-only', '-q'];
    const { stdout } = await project.succeed([...command, ...flags], env);
    return stdout.split('\n').filter((line) => line.includes('::'));
  }
  return {
    name: 'pytest-testmon',
    choose: (bug) =>
      project.remembered(`testmon ${nameOf(bug)}`, () => withEdit(project, bug, list)),
  };
}

/** The tool that this runner's users have already, if it is at hand. */
export async function peersOf(project: Project, suite: string[], testmonFolder?: string) {
  if (project.runner !== 'pytest') return [relatedFiles(project, suite)];
  return testmonFolder ? [await testmon(project, testmonFolder)] : [];
}
