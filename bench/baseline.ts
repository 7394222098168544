import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

/**
 * One of the package's entry points, such as `'index'` or `'engine/index'`: from the built release in
 * the folder `baseline` or, without one, from this tree. A child process is given null for undefined.
 */
export function entryPoint(name: string, baseline?: string | null) {
  if (!baseline) return import(`../src/${name}.js`);
  return import(pathToFileURL(join(resolve(baseline), 'dist/src', `${name}.js`)).href);
}

/** This tree, then the baseline if there is one. Give `medians` a measure for each, to take turns. */
export function releases(baseline: string | undefined): (string | undefined)[] {
  return baseline === undefined ? [undefined] : [undefined, baseline];
}

export const NO_BASELINE = 'needs --baseline';
