// The released libraries, built from the git history, so that tests can have them write stores.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const COMMITS = {
  '1.0': 'a916e6534060a67fff9c65ca9647c009d1cd3731', // Format 1, engine 1
  '1.1': '3e6c8e8a4fc8374cb99853fbb407aad8777710ad', // Format 2, engine 2
};
export type Release = keyof typeof COMMITS;
export const RELEASES = Object.keys(COMMITS) as Release[];

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const bundleOf = (release: Release) => `${ROOT}build/releases/${release}.mjs`;
const isBuilt = (release: Release) => existsSync(bundleOf(release));

/** False in a copy of the project that has no git history. */
export const hasReleases = () => RELEASES.every(isBuilt);

/** What that release exported as `coverlog`. */
export const importRelease = (release: Release): Promise<any> => import(bundleOf(release));

/** Runs git on the release's commit, as in `gitAt('1.0', 'archive', 'src')`. */
export const gitAt = (release: Release, command: string, ...paths: string[]) =>
  execFileSync('git', [...command.split(' '), COMMITS[release], ...paths], {
    cwd: ROOT,
    maxBuffer: 2 ** 26,
    stdio: 'pipe',
  });

export function buildReleases() {
  for (const release of RELEASES.filter((release) => !isBuilt(release))) {
    let sources: Buffer;
    try {
      sources = gitAt(release, 'archive', 'src', 'migrations');
    } catch (error) {
      if (process.env.COVERLOG_REQUIRE_HISTORY === '1') throw error;
      return void process.stderr.write('Skipping the tests that need the git history.\n');
    }
    const tree = `${ROOT}build/releases/${release}`;
    mkdirSync(tree, { recursive: true });
    execFileSync('tar', ['-x', '-C', tree], { input: sources });
    buildSync({
      entryPoints: [`${tree}/src/index.ts`],
      bundle: true,
      packages: 'external',
      format: 'esm',
      platform: 'node',
      outfile: bundleOf(release),
    });
    rmSync(tree, { recursive: true });
  }
}
