// A coverage provider for Vitest. Its workers record each file, and its main process chooses them.
import { createRequire } from 'node:module';
import type { TestModule, TestSpecification, Vitest } from 'vitest/node';
import type { Trace } from '../protocol.js';
import channel = require('./channel.cjs');
import probe = require('./probe.cjs');
import watch = require('./watch.cjs');

type Project = Vitest['projects'][number];
type Finder = Pick<Vitest, 'getRelevantTestSpecifications'>;

function idOf({ moduleId, project }: TestSpecification | TestModule): string {
  return channel.idOf(moduleId, project.name);
}

/** Without isolation, only the first file of a worker would be seen to import anything. */
function isolate({ config }: Project): void {
  if (String(config.pool).startsWith('vm')) return;
  config.isolate = true;
  // Vitest 3 has these as well.
  const { poolOptions = {} } = config as { poolOptions?: Record<string, object> };
  for (const options of Object.values(poolOptions)) Object.assign(options, { isolate: true });
}

/** Before any test has run, these are the global set-up and the reporters. */
function transformedFiles({ vite }: Project): string[] {
  const graphs = Object.values(vite.environments ?? { vite }).map((one) => one.moduleGraph);
  return graphs.flatMap((graph) => [...graph.fileToModulesMap.keys()]);
}

function chooseFiles(vitest: Vitest): void {
  const projects = [vitest.getRootProject(), ...vitest.projects];
  if (vitest.projects.some(({ config }) => config.browser.enabled))
    throw new Error(
      "coverlog test cannot record Vitest's browser mode. Leave it out with --project.",
    );
  projects.forEach(isolate);

  const finder = (vitest as unknown as { specifications: Finder }).specifications;
  const find = finder.getRelevantTestSpecifications.bind(finder);
  const sequencer = new vitest.config.sequence.sequencer(vitest);
  finder.getRelevantTestSpecifications = async (filters) => {
    const all = await find(filters);
    const found = await sequencer.sort(vitest.config.shard ? await sequencer.shard(all) : all);
    const chosen = await channel.choose(
      found.map((test) => ({ id: idOf(test), test })),
      {
        facts: { Vitest: vitest.version },
        files: projects.flatMap(({ vite }) => vite.config.configFileDependencies),
      },
    );
    vitest.config.shard = undefined;
    watch.start();
    return chosen.map(({ test }) => test);
  };
  vitest.config.sequence.sequencer = class {
    shard = (files: TestSpecification[]): TestSpecification[] => files;
    // Vitest sorts after its global set-up, and before the first test.
    sort(files: TestSpecification[]): TestSpecification[] {
      probe.shareWithAll([
        ...projects.flatMap(transformedFiles),
        ...probe.loadedFiles(),
        ...Object.keys(createRequire(import.meta.url).cache),
      ]);
      return files;
    }
  };
}

function reportOutcomes(vitest: Vitest): void {
  const onTestModuleEnd = (module: TestModule): void => {
    const state = module.state();
    // A run that is cancelled skips the rest of a file's tests, and may still call it passed.
    const isCut = (vitest as unknown as { isCancelling: boolean }).isCancelling;
    if (state !== 'failed' && isCut) return;
    const { prepareDuration, environmentSetupDuration, setupDuration, collectDuration, duration } =
      module.diagnostic();
    const ms = prepareDuration + environmentSetupDuration + setupDuration + collectDuration;
    const outcome = state === 'passed' || state === 'failed' ? state : 'skipped';
    channel.report({
      kind: 'outcome',
      test: idOf(module),
      outcome,
      seconds: (ms + duration) / 1000,
    });
  };
  // Vitest 3 tells of a file that fails to load only when the run ends.
  const onTestRunEnd = (modules: TestModule[]): void =>
    modules.filter((module) => module.state() === 'failed').forEach(onTestModuleEnd);
  (vitest as unknown as { reporters: object[] }).reporters.push({ onTestModuleEnd, onTestRunEnd });

  // An unhandled error fails the run, but leaves its file "passed".
  process.on('exit', () => {
    if (vitest.config.dangerouslyIgnoreUnhandledErrors) return;
    for (const error of vitest.state.getUnhandledErrors()) {
      const file = (error as { VITEST_TEST_PATH?: string } | null)?.VITEST_TEST_PATH;
      const modules = vitest.state.getTestModules().filter(({ moduleId }) => moduleId === file);
      if (modules.length === 0) channel.report({ kind: 'doubt' });
      for (const module of modules)
        channel.report({ kind: 'outcome', test: idOf(module), outcome: 'failed', seconds: 0 });
    }
  });
}

class Provider {
  readonly name = 'coverlog';
  #vitest!: Vitest;

  initialize(vitest: Vitest): void {
    this.#vitest = vitest;
    chooseFiles(vitest);
    reportOutcomes(vitest);
  }

  resolveOptions(): unknown {
    return this.#vitest.config.coverage;
  }

  onAfterSuiteRun(run: { coverage: Trace; testFiles: string[]; projectName?: string }): void {
    const { config, name } = this.#vitest.getProjectByName(run.projectName ?? '');
    for (const file of run.testFiles) {
      const owner = channel.idOf(`${config.root}/${file}`, name);
      channel.report({ kind: 'trace', owner, trace: run.coverage });
    }
  }

  // There is no report of coverage to make.
  clean(): void {}
  generateCoverage(): void {}
  reportCoverage(): void {}
}

export default {
  getProvider: (): Provider => new Provider(),
  startCoverage: probe.start,
  takeCoverage: (options?: { moduleExecutionInfo?: Map<string, unknown> }): Trace =>
    probe.take(options?.moduleExecutionInfo?.keys()),
};
