import { createRequire } from 'node:module';
import type Database from 'better-sqlite3';
import { CoverError, messageOf } from '../model/errors.js';
import { escapeControls } from '../model/text.js';

/** From this version on, better-sqlite3 needs this Node-API, and crashes a Node that lacks it. */
const NEW_DRIVER = { major: 13, nodeApi: 10 };

let loaded: typeof Database | undefined;

/** @internal Loads better-sqlite3 with its compiled part, or says what needs it and how to install it. */
export async function loadDriver(user = 'A SQLite store'): Promise<typeof Database> {
  if (loaded !== undefined) return loaded;
  const missing = (fault: string, cure: string, cause?: unknown): CoverError => {
    const message = `${user} needs the better-sqlite3 package, which ${fault}. Run: ${cure}`;
    return new CoverError('MISSING_DRIVER', message, { cause });
  };
  const { default: Driver } = await import('better-sqlite3').catch((cause: unknown) => {
    throw missing('is not installed', 'npm install better-sqlite3', cause);
  });
  if (Number(process.versions.napi) < NEW_DRIVER.nodeApi && majorVersion() >= NEW_DRIVER.major) {
    throw missing(
      `is too new for Node ${process.versions.node}: from version 13 it needs Node 22.14`,
      'npm install better-sqlite3@12',
    );
  }
  try {
    new Driver(':memory:').close();
  } catch (cause) {
    const reason = escapeControls(messageOf(cause).split(/\. |\n/)[0]);
    throw missing(
      `was not built for this Node and machine (${reason})`,
      'npm rebuild better-sqlite3\nWith npm 12, first run: npm approve-scripts better-sqlite3\n' +
        'In a bundle, keep better-sqlite3 external. See docs/install.md.',
      cause,
    );
  }
  return (loaded = Driver);
}

function majorVersion(): number {
  try {
    // A CommonJS bundle has no `import.meta.url`.
    const load = createRequire(import.meta.url ?? process.argv[1]);
    return parseInt((load('better-sqlite3/package.json') as { version: string }).version);
  } catch {
    return NaN;
  }
}
