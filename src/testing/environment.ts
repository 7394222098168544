// All that any test may depend on, as the elements of one bundle.
import { resolve } from 'node:path';
import { digest } from './fingerprints/element.js';
import { SCRIPT } from './fingerprints/modules.js';
import type { WorkingTree } from './fingerprints/working-tree.js';
import { attempt } from './helpers.js';
import { isManifest, type Project } from './project.js';
import type { Listing } from './protocol.js';
import type { Launch } from './runners/detect.js';

/** The fields of a package.json that no tool acts on when it runs tests. */
const DESCRIPTIVE =
  /^(version|description|keywords|author|contributors|license|homepage|repository|bugs|funding)$/;

/** The element of a package.json without them, so that a release makes nothing stale. */
function settingsIn(project: Project, file: string): string | undefined {
  return attempt(() => {
    const fields = Object.entries(JSON.parse(String(project.read(file))) as object);
    return `${file}::<settings>@${digest(JSON.stringify(fields.filter(([name]) => !DESCRIPTIVE.test(name))))}`;
  });
}

export function environmentOf(
  project: Project,
  tree: WorkingTree,
  launch: Launch,
  listing: Listing,
  version: string,
): string[] {
  const { runner, settings } = launch;
  const facts = {
    ...listing.facts,
    ...runner.facts?.(project),
    coverlog: version,
    'the runner or its arguments': JSON.stringify([runner.name, settings]),
  };
  const files = [
    ...project.dataFiles(runner.code),
    ...[...project.files].filter((file) => runner.isSetUp(file, project)),
    // An argument may name a file, such as a loader.
    ...settings
      .map((word) => project.nameOf(resolve(project.root, word.replace(/^.*?=/, ''))))
      .filter((file) => project.files.has(file)),
    ...listing.files.map((path) => project.nameOf(path)).filter((file) => !project.isLitter(file)),
  ];
  // Configuration may pass a package's version on to the tests.
  const isReadWhole = files.some(
    (file) => SCRIPT.test(file) && project.read(file)?.includes('package.json'),
  );
  return [
    // A CI cache may be restored at another path.
    ...Object.entries(facts).map(
      ([name, value]) => `${name}@${digest(value.replaceAll(project.top, ''))}`,
    ),
    ...files.map(
      (file) =>
        (isManifest(file) && !isReadWhole && settingsIn(project, file)) ||
        tree.elementOf(`${file}::<file>`),
    ),
  ];
}
