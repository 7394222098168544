// The project's files, as they are now. A file's name is its path from the root, with slashes.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, realpathSync, type Stats, statSync } from 'node:fs';
import { posix, relative, resolve, sep } from 'node:path';
import { attempt } from './helpers.js';

/** What tools keep in a project, and no test is about. */
const LITTER =
  /(^|\/)(node_modules|__pycache__|\.(git|hg|coverlog|venv|tox|nox|hypothesis|\w+_cache|DS_Store|coverage(\.[^/]*)?)|[^/]*\.(egg-info|pyc))(\/|$)/;
/** Files that matter only to the tests that are seen to read them. */
const ASIDE = [
  // Prose
  /\.(md|mdx|rst|adoc)$|^docs?\//,
  /(^|\/)(README|LICEN[CS]E|COPYING|NOTICE|AUTHORS|CHANGES|CHANGELOG|CODEOWNERS)(\.txt)?$/,
  // The settings of other tools
  /(^|\/)\.(github|vscode|idea)\//,
  /(^|\/)(\.(git|editorconfig|prettier|eslint|readthedocs|pre-commit)|renovate\.|\.?codecov\.)[^/]*$/,
  // What runs write
  /\.(snap|log|tsbuildinfo)$|(^|\/)junit[^/]*\.xml$|^(coverage|htmlcov)\/|^coverage\.xml$/,
];
/** Files that git ignores, but that say what is installed or set. */
const SETTINGS = [
  ...['.package-lock.json', '.pnpm/lock.yaml', '.yarn-state.yml'].map(
    (name) => `node_modules/${name}`,
  ),
  ...['', '.local', '.test', '.test.local'].map((ending) => `.env${ending}`),
];
/** Configuration that a runner or a compiler finds by itself. */
export const CONFIGURATION =
  /(^|\/)((vite|vitest|jest|babel|postcss|svelte)\.(config|workspace|projects)|\.babelrc)[^/]*$/;

export function isManifest(name: string): boolean {
  return posix.basename(name) === 'package.json';
}

export class Project {
  readonly root: string;
  /** The top of the repository, or the root if there is none. */
  readonly top: string;
  /** The repository's files that git does not ignore. */
  readonly files: ReadonlySet<string>;
  readonly #startedAt = Date.now();
  readonly #store: string;

  /** `store` is the path of the store, whose files are not the project's. */
  constructor(root: string, store: string) {
    this.root = realpathSync(root);
    this.#store = this.nameOf(resolve(this.root, store));
    const isIgnored = this.#git('check-ignore', '.') !== undefined;
    const top = isIgnored ? undefined : this.#git('rev-parse', '--show-toplevel')?.trim();
    this.top = resolve(top ?? this.root);
    const listed =
      top && this.#git('ls-files', '-z', '--cached', '--others', '--exclude-standard', top);
    const names = listed?.split('\0').filter(Boolean) ?? ['.'];
    this.files = new Set(names.flatMap((name) => this.filesAt(posix.normalize(name))).sort());
  }

  get revision(): string | undefined {
    return this.#git('rev-parse', '--short', 'HEAD')?.trim();
  }

  nameOf(path: string): string {
    return relative(this.root, path).split(sep).join('/') || '.';
  }

  isLitter(name: string): boolean {
    return LITTER.test(name) || name === this.#store || name.startsWith(`${this.#store}-`);
  }

  /**
   * The files that any test may depend on unseen. In a larger repository, those are the ones in the
   * root, those directly in the folders above it, and any JSON, which may be shared configuration.
   */
  dataFiles(code: RegExp): string[] {
    const isNear = (name: string): boolean => /^(?!\.\.\/)|^(\.\.\/)+[^/]+$|\.json$/.test(name);
    const packages = [...this.files].filter((name) => isManifest(name) || CONFIGURATION.test(name));
    const folders = new Set([this.root, this.top, ...packages.map((name) => posix.dirname(name))]);
    const settings = [...folders].flatMap((folder) =>
      SETTINGS.map((name) => this.nameOf(resolve(this.root, folder, name))),
    );
    return [...this.files]
      .filter(
        (name) => isNear(name) && !code.test(name) && !ASIDE.some((pattern) => pattern.test(name)),
      )
      .concat(settings.filter((name) => this.stat(name)?.isFile()));
  }

  read(name: string): Buffer | undefined {
    return attempt(() => readFileSync(resolve(this.root, name)));
  }

  stat(name: string): Stats | undefined {
    return attempt(() => statSync(resolve(this.root, name), { throwIfNoEntry: false }));
  }

  list(folder: string): string[] {
    const names = attempt(() => readdirSync(resolve(this.root, folder))) ?? [];
    return names
      .map((name) => posix.join(folder, name))
      .filter((name) => !this.isLitter(name))
      .sort();
  }

  /** If so, a test may have run another version than the one that was hashed. */
  wasWrittenDuringRun(name: string): boolean {
    const stats = this.stat(name);
    return stats !== undefined && stats.isFile() && stats.ctimeMs >= this.#startedAt + 1;
  }

  /** A file, or the files in a folder. git lists a submodule, or a link to a folder, as one name. */
  filesAt(name: string, visited = new Set<number>()): string[] {
    const stats = this.isLitter(name) ? undefined : this.stat(name);
    if (!stats?.isDirectory()) return stats?.isFile() ? [name] : [];
    if (visited.has(stats.ino) || this.stat(`${name}/pyvenv.cfg`)) return [];
    return this.list(name).flatMap((one) => this.filesAt(one, visited.add(stats.ino)));
  }

  #git(...args: string[]): string | undefined {
    const { status, stdout } = spawnSync('git', args, {
      cwd: this.root,
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    return status === 0 ? stdout : undefined;
  }
}
