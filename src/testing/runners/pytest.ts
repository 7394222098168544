import { spawnSync } from 'node:child_process';
import { delimiter, resolve } from 'node:path';
import { names, packagePath, type Runner, withFlags } from './runner.js';

export const pytest: Runner = {
  name: 'pytest',
  isNamedBy: names('py\\.?test(-3)?'),
  isUsedBy: ({ files }) =>
    [...files].some((file) =>
      /^(?!\.\.\/)(.*\/)?(pytest\.ini|(conftest|test_[^/]*|[^/]*_test)\.py)$/.test(file),
    ),
  defaultCommand(project) {
    const own = process.env.VIRTUAL_ENV ? [] : ['.venv/bin/python', 'venv/bin/python'];
    const installed = own
      .filter((name) => project.stat(name))
      .map((name) => resolve(project.root, name));
    const hasPython = (): boolean => spawnSync('python', ['-V']).status === 0;
    return [installed[0] ?? (hasPython() ? 'python' : 'python3'), '-m', 'pytest'];
  },
  code: /\.pyi?$/,
  // The plugin sees every conftest.py as it is imported.
  isSetUp: () => false,
  neutral: {
    alone:
      /^(-[xqvsl]+|-r\w+|-n\w+|--(exitfirst|quiet|verbose|lf|last-failed|ff|failed-first|no-header|showlocals|no-cov|cov(-[\w-]+)?(=.*)?))$/,
    valued:
      /^(-[kmnr]|--(maxfail|deselect|ignore|ignore-glob|tb|color|durations|junit-?xml|numprocesses|dist|basetemp))$/,
  },
  withPlugin: ({ command, env }) => ({
    command: withFlags(pytest, command, ['-p', 'coverlog_pytest']),
    env: {
      PYTHONPATH: [env?.PYTHONPATH ?? process.env.PYTHONPATH, packagePath('src/testing/python')]
        .filter(Boolean)
        .join(delimiter),
    },
  }),
};
