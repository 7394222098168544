import { availableParallelism, cpus, totalmem } from 'node:os';
import { Argument, Command } from 'commander';

export interface Options {
  full: boolean;
  data?: string;
  baseline?: string;
  untuned?: string;
  dynsc?: string;
  dynmatch?: string;
  highs?: string;
  project?: string;
  testCommand?: string;
  bugs?: string;
  plant?: string[];
  quickFlags?: string;
  testmon?: string;
  work?: string;
}

const SECTIONS = [
  'bounds',
  'worst-case',
  'worst-cover',
  'quality',
  'search',
  'places',
  'exact',
  'solve-large',
  'served-cover',
  'engine',
  'steadiness',
  'peers',
  'writes',
  'opening',
  'deciding',
  'history',
  'memory',
  'network',
  'postgres',
  'server',
  'server-streams',
];
/** These take long or need a project, so they run only when named. */
const EXTRA_SECTIONS = ['largest', 'testing', 'testing-overhead', 'testing-commits'];

const command = new Command('npm run bench --')
  .description('Measures coverlog. Every ratio compares two things measured in the same run.')
  .addArgument(
    new Argument('[section...]', 'default: all but largest and testing*').choices([
      ...SECTIONS,
      ...EXTRA_SECTIONS,
    ]),
  )
  .option('--full', 'the sizes that the docs report; the default is smaller and quick', false)
  .option('--data <dir>', 'the public data files listed in docs/performance.md')
  .option('--baseline <dir>', 'a built checkout of an earlier release, to take turns with')
  .option('--untuned <dir>', "the folder data of DynamicSetCover's repository, for more streams")
  .option('--dynsc <binary>', "DynamicSetCover's dynsc_benchmark")
  .option('--dynmatch <binary>', "DynMatch's dynmatch")
  .option('--highs <dir>', 'a folder in which the npm package highs is installed')
  .option('--project <dir>', 'a git checkout whose tests pass, with its code under src')
  .option('--test-command <words>', "the project's test command, such as 'python -m pytest'")
  .option('--bugs <n>', 'how many bugs to plant that the suite finds; default: 100')
  .option('--plant <glob...>', "the files to plant bugs in; default: src, and the tests' data")
  .option('--quick-flags <words>', 'flags that speed up the runs that try each bug')
  .option('--testmon <dir>', "a checkout of pytest-testmon's repository")
  .option('--work <dir>', "where to keep the project's copy and the suite's results between runs")
  .parse();

const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(
  `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}, ${memory}`,
);
for (const section of command.args.length > 0 ? command.args : SECTIONS) {
  await (await import(`./${section}.js`)).run(command.opts<Options>());
}
