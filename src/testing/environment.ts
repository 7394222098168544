// All that any test may depend on, as the elements of one bundle.
import { resolve } from 'node:path';
import { digest } from './fingerprints/element.js';
import type { WorkingTree } from './fingerprints/working-tree.js';
import type { Project } from './project.js';
import type { Listing } from './protocol.js';
import type { Launch } from './runners/detect.js';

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
  return [
    // A CI cache may be restored at another path.
    ...Object.entries(facts).map(
      ([name, value]) => `${name}@${digest(value.replaceAll(project.top, ''))}`,
    ),
    ...files.map((file) => tree.elementOf(`${file}::<file>`)),
  ];
}
