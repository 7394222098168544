import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { dependsOn, javascript, pluginPath } from './javascript.js';
import { names, type Runner, withFlags } from './runner.js';

export const vitest: Runner = {
  ...javascript,
  name: 'vitest',
  isNamedBy: names('vitest'),
  isUsedBy: dependsOn('vitest'),
  defaultCommand: () => ['vitest', 'run'],
  neutral: {
    alone:
      /^(-u|--(run|update|silent|no-color|coverage(\.\S+)?|passWithNoTests|(no-)?file-?[pP]arallelism))$/,
    valued:
      /^(-t|--(testNamePattern|reporter|outputFile\S*|bail|project|exclude|shard|m(ax|in)-?[wW]orkers))$/,
  },
  narrowing: /^(-t|--test-?[nN]ame-?[pP]attern)(=|$)|:\d+$/,
  withPlugin({ command }, _, folder) {
    // Vite refuses to transform a file outside the project, and leaves one in node_modules to Node.
    const provider = join(folder, 'node_modules', 'provider.mjs');
    const url = pathToFileURL(pluginPath('vitest-provider.js')).href;
    mkdirSync(dirname(provider));
    writeFileSync(provider, `export { default } from ${JSON.stringify(url)};`);
    // Vitest refuses a flag that is given twice.
    const rest = command.filter(
      (word) => !/^--(no-)?(watch(=false)?|coverage(\.(enabled|provider)\S*)?)$/.test(word),
    );
    const flags = ['enabled', 'provider=custom', `customProviderModule=${provider}`];
    return {
      command: withFlags(vitest, rest, [
        '--watch=false',
        ...flags.map((flag) => `--coverage.${flag}`),
      ]),
    };
  },
};
