import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder that is removed when the test ends. The result joins names on to it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'coverlog-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return (...names: string[]) => join(folder, ...names);
}
