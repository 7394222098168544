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
}

const SECTIONS = [
  'bounds',
  'worst-case',
  'quality',
  'search',
  'solve-large',
  'served-cover',
  'engine',
  'steadiness',
  'peers',
  'writes',
  'opening',
  'history',
  'memory',
  'network',
  'postgres',
];
/** These take long, so they run only when named. */
const EXTRA_SECTIONS = ['largest'];

const command = new Command('npm run bench --')
  .description('Measures coverlog. Every ratio compares two things measured in the same run.')
  .addArgument(
    new Argument('[section...]', 'default: all but largest').choices([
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
  .parse();

const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(
  `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}, ${memory}`,
);
for (const section of command.args.length > 0 ? command.args : SECTIONS) {
  await (await import(`./${section}.js`)).run(command.opts<Options>());
}
