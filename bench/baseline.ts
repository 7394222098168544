import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

/**
 * One of the package's entry points, such as `'.'` or `'./engine'`: from the built release in the
 * folder `baseline` or, without one, from this tree. A child process is given null for undefined.
 */
export function entryPoint(name: string, baseline?: string | null) {
  const root = resolve(baseline ?? '.');
  const file: string = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).exports[name]
    .default;
  return import(baseline ? pathToFileURL(join(root, file)).href : file.replace('./dist', '..'));
}

/** This tree, then the baseline if there is one. Give `medians` a measure for each, to take turns. */
export function releases(baseline: string | undefined): (string | undefined)[] {
  return baseline === undefined ? [undefined] : [undefined, baseline];
}

export const NO_BASELINE = 'needs --baseline';
