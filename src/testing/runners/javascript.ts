// What the runners of JavaScript have in common.
import { attempt } from '../helpers.js';
import { SCRIPT } from '../fingerprints/modules.js';
import { CONFIGURATION, type Project } from '../project.js';
import { packagePath, type Runner } from './runner.js';

export interface Manifest {
  scripts?: Record<string, string | undefined>;
  dependencies?: object;
  devDependencies?: object;
}

export function manifestOf(project: Project): Manifest {
  return attempt(() => JSON.parse(String(project.read('package.json'))) as Manifest) ?? {};
}

export function pluginPath(name: string): string {
  return packagePath('dist/src/testing/plugins', name);
}

export function dependsOn(name: string): (project: Project) => boolean {
  return (project) => {
    const { dependencies, devDependencies } = manifestOf(project);
    const isConfigured = project.list('.').some((file) => file.startsWith(`${name}.config.`));
    return isConfigured || name in { ...dependencies, ...devDependencies };
  };
}

/** Files that an import which works today could come to mean: mocks, and `a.ts` beside `a/index.js`. */
function rivals({ files }: Project): string[] {
  const stemOf = (file: string): string => file.replace(/(\/index)?\.\w+$/, '');
  const scripts = [...files].filter((file) => SCRIPT.test(file));
  const counts = new Map<string, number>();
  for (const stem of scripts.map(stemOf)) counts.set(stem, (counts.get(stem) ?? 0) + 1);
  return scripts.filter((file) => counts.get(stemOf(file))! > 1 || /(^|\/)__mocks__\//.test(file));
}

export const javascript = {
  code: /\.([cm]?[jt]sx?|vue|svelte)$/,
  isSetUp: (file) => CONFIGURATION.test(file),
  facts: (project) =>
    Object.fromEntries(rivals(project).map((file) => [`${file}::<presence>`, ''])),
} satisfies Partial<Runner>;
