import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratch } from './support/scratch.js';
import { examplesOf } from './support/manual.js';

const root = fileURLToPath(new URL('..', import.meta.url));

test('the types that docs/api.md spells out are the real ones', () => {
  const code = examplesOf('docs/api.md', 'ts').join('');
  const names = [...code.matchAll(/^(?:type|interface) (\w+)/gm)].map((match) => match[1]);
  expect(names).toContain('CoverEvent');
  const path = scratch();
  // Assignment alone would miss an optional field that one side lacks.
  const program = `
    import type * as real from ${JSON.stringify(join(root, 'dist/src/index.js'))};
    type Keys<T> = T extends unknown ? keyof T : never;
    type Same<A, B> = [A, Keys<A>, B, Keys<B>] extends [B, Keys<B>, A, Keys<A>] ? true : false;
    ${code}
    ${names.map((name) => `const same${name}: Same<${name}, real.${name}> = true;`).join('\n')}`;
  writeFileSync(path('manual.mts'), program);
  const flags = '--noEmit --strict --module nodenext --target es2023 --skipLibCheck';
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const { stdout, status } = spawnSync(process.execPath, [tsc, ...flags.split(' '), 'manual.mts'], {
    cwd: path(),
    encoding: 'utf8',
  });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});
