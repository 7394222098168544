import { expect, test } from 'vitest';
import { Project } from '../../src/testing/project.js';
import { detect } from '../../src/testing/runners/detect.js';
import { project } from './project.js';

function launchOf(scripts: object, given: string[] = []) {
  const { root } = project({
    'package.json': JSON.stringify({ scripts, devDependencies: { jest: '*' } }),
    'test/a.test.js': '',
    'test/b.test.js': '',
    'test/deep/c.test.js': '',
  });
  const found = new Project(root, 'tests.db');
  const launch = detect(found, undefined, given);
  return { ...launch, started: launch.runner.withPlugin(launch, found, root).command };
}

test.for([
  ['vitest run test/*.test.js', 'vitest run test/a.test.js test/b.test.js'],
  ['vitest run "test/*.test.js"', 'vitest run test/*.test.js'],
  ['jest --watch', 'jest'],
])('the script %s is run as %s', ([script, command]) =>
  expect(launchOf({ test: script })).toMatchObject({ command: command.split(' '), warnings: [] }),
);

test.for([
  [{ test: 'npm run unit' }, 'this runs "jest"'],
  [{ test: 'tsc && jest -c unit.json' }, 'this runs "jest"'],
  [{ test: 'jest', pretest: 'tsc' }, 'The pretest script is not run'],
] as const)('what is left out of %j is said', ([scripts, warning]) =>
  expect(launchOf(scripts).warnings).toEqual([expect.stringContaining(warning)]),
);

test.for([
  ['dotenv -e .env -- jest', /^dotenv -e .env -- jest --testSequencer/],
  ['jest -- a', /^jest --testSequencer.* -- a$/],
  ['c8 --reporter=lcov node --test', /^c8 --reporter=lcov node \S*node-host/],
] as const)('the plugin of %s goes to the runner', ([script, started]) =>
  expect(launchOf({ test: script }).started.join(' ')).toMatch(started),
);

test('a flag that the script may have is not given again', () =>
  expect(launchOf({ test: 'vitest --run' }, ['npm', 'test']).started).not.toContain('--run'));
