// Names all that a JavaScript test depends on, from the scripts that it ran.
import type { Project } from '../project.js';
import type { Script, ScriptRun } from '../protocol.js';
import type { Modules } from './modules.js';
import type { Outline } from './outline.js';
import { enteredBy, type Landmarks, landmarksOf } from './scripts.js';

/** The name for which files the project has. */
export const FILE_NAMES = 'the list of files';

/** The name for every byte of each package.json. The environment leaves out versions and blurbs. */
export const MANIFESTS = 'a package.json';

export interface Dependency {
  name: string;
  /** Those that were taken, of a function. */
  branches?: number[];
}

export class Runs {
  readonly #project: Project;
  readonly #modules: Modules;
  readonly #scripts = new Map<string, { file: string; outline?: Outline; landmarks?: Landmarks }>();

  constructor(project: Project, modules: Modules) {
    this.#project = project;
    this.#modules = modules;
  }

  /** Takes in a script that the runner has published. */
  add(name: string, script: Script): void {
    const file = this.#project.nameOf(script.file);
    const module = this.#modules.get(file);
    this.#scripts.set(name, {
      file,
      outline: module?.outline,
      landmarks: module && landmarksOf(module, script),
    });
  }

  *dependencies(runs: ScriptRun[], testFile: string): Generator<Dependency> {
    const loaded = new Map<string, Outline>();
    const mentions: string[][] = [];
    for (const run of runs) {
      const { file, outline, landmarks } = this.#scripts.get(run.script)!;
      // Of what could not be parsed or mapped, every byte counts.
      if (landmarks === undefined) yield { name: `${file}::<file>` };
      if (outline === undefined) continue;
      if (outline.namesManifest) yield { name: MANIFESTS };
      loaded.set(file, outline);
      mentions.push(outline.mentions);
      if (landmarks === undefined || file === testFile) {
        yield { name: `${file}::<code>` };
        for (const one of outline.functions) mentions.push(one.mentions);
        continue;
      }
      yield { name: `${file}::<module>` };
      for (const [index, branches] of enteredBy(run, landmarks)) {
        yield { name: `${file}::${outline.functions[index].name}`, branches };
        mentions.push(outline.functions[index].mentions);
      }
    }

    const mentioned = new Set(mentions.flat());
    if ([...loaded.values()].some(({ listsFiles }) => listsFiles)) yield { name: FILE_NAMES };
    const listsExports = [...loaded.values()].some((outline) => outline.listsExports);
    for (const [file, { declares }] of loaded) {
      if (listsExports) yield { name: `${file}::<exports>` };
      // Code can depend on a function that it names and never calls.
      for (const [name] of declares)
        if (mentioned.has(name)) yield { name: `${file}::<declares ${name}>` };
    }
  }
}
