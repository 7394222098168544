import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { promisify } from 'node:util';
import { scratch } from './scratch.js';

/**
 * The built package in a folder of its own, beside its dependencies and nothing else. `swaps` gives
 * a package another folder, or with null leaves it out. The result runs a script there.
 */
export function installWith(swaps: Record<string, string | null>) {
  const path = scratch();
  for (const name of ['dist/src', 'dist/migrations', 'package.json']) {
    cpSync(name, path(name), { recursive: true });
  }
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const usual = Object.keys(dependencies).map((name) => [name, `node_modules/${name}`]);
  for (const [name, folder] of Object.entries<string | null>({
    ...Object.fromEntries(usual),
    ...swaps,
  })) {
    if (folder === null) continue;
    const link = path('node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve(folder), link, 'junction');
  }
  return async (body: string) => {
    const script = `import { openStore } from './dist/src/index.js';
      try { ${body} } catch (error) { console.log(error.code, error.message); }`;
    const args = ['--input-type=module', '-e', script];
    return (await promisify(execFile)(process.execPath, args, { cwd: path() })).stdout;
  };
}
