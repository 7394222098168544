import { dependsOn, javascript, pluginPath } from './javascript.js';
import { names, type Runner, withFlags } from './runner.js';

export const jest: Runner = {
  ...javascript,
  name: 'jest',
  isNamedBy: names('jest'),
  isUsedBy: dependsOn('jest'),
  defaultCommand: () => ['jest'],
  // ts-jest copies the values of a constant enum into the files that use it.
  isSetUp: (file, project) =>
    javascript.isSetUp(file) ||
    (/\.[cm]?tsx?$/.test(file) && /\bconst\s+enum\b/.test(String(project.read(file)))),
  neutral: {
    alone:
      /^(-[ibu]|--(runInBand|bail(=\d+)?|verbose|silent|colors|json|coverage|updateSnapshot|passWithNoTests|runTestsByPath))$/,
    valued:
      /^(-[tw]|--(testNamePattern|testPathPatterns?|maxWorkers|reporters|outputFile|selectProjects|shard))$/,
  },
  narrowing: /^(-t|--test-?[nN]ame-?[pP]attern)/,
  withPlugin: ({ command }) => ({
    command: withFlags(
      jest,
      command.filter((word) => word !== '--coverage'),
      [`--testSequencer=${pluginPath('jest-sequencer.cjs')}`, '--coverage=false'],
    ),
  }),
};
