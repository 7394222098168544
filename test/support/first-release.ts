import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const COMMIT = 'a916e6534060a67fff9c65ca9647c009d1cd3731';
const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const FOLDER = `${ROOT}build/first-release`;
const BUNDLE = `${FOLDER}/index.mjs`;

/** Builds the first release's library from the history, so that tests can have it write stores. */
export function buildFirstRelease() {
  if (existsSync(BUNDLE)) return;
  let sources: Buffer;
  try {
    const options = { cwd: ROOT, maxBuffer: 2 ** 26, stdio: 'pipe' } as const;
    sources = execFileSync('git', ['archive', COMMIT, 'src', 'migrations'], options);
  } catch (error) {
    if (process.env.COVERLOG_REQUIRE_HISTORY === '1') throw error;
    return void process.stderr.write('Skipping the tests that need the git history.\n');
  }
  mkdirSync(`${FOLDER}/tree`, { recursive: true });
  execFileSync('tar', ['-x', '-C', `${FOLDER}/tree`], { input: sources });
  buildSync({
    entryPoints: [`${FOLDER}/tree/src/index.ts`],
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    outfile: BUNDLE,
  });
  rmSync(`${FOLDER}/tree`, { recursive: true });
}

export const hasFirstRelease = () => existsSync(BUNDLE);

export const firstRelease = (): Promise<any> => import(BUNDLE);
