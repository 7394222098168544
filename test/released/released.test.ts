// The folder 1.0 holds programs written from that release's manual. They must keep working as they
// are, so add to them only what passes on that release. COVERLOG_PACKAGE names a build to try them on.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { callCli } from '../support/call-cli.js';
import { scratch } from '../support/scratch.js';
import { COMMANDS, FILES, REFUSALS } from './1.0/commands.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const otherBuild = process.env.COVERLOG_PACKAGE;
const PROGRAMS = ['store', 'engine', 'formats', 'network', 'stored'];

const node = (args: string[], cwd: string) =>
  new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) =>
    execFile(process.execPath, args, { cwd }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    ),
  );

test('programs written against release 1.0 compile and run, also on a store that it wrote', async () => {
  const path = scratch();
  cpSync(join(root, 'test/released/1.0'), path(), { recursive: true });
  for (const ending of ['db', 'jsonl']) {
    cpSync(join(root, `test/fixtures/format-1-engine-1.${ending}`), path(`stored.${ending}`));
  }
  mkdirSync(path('node_modules'));
  symlinkSync(otherBuild ?? root, path('node_modules/coverlog'), 'junction');
  symlinkSync(join(root, 'node_modules/@types'), path('node_modules/@types'), 'junction');
  writeFileSync(path('package.json'), '{ "type": "module" }');
  writeFileSync(
    path('main.js'),
    PROGRAMS.map((name) => `await import('./${name}.js');`).join('\n'),
  );

  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const flags = '--strict --module nodenext --target es2023 --types node --skipLibCheck'.split(' ');
  const silence = { code: 0, stdout: '', stderr: '' };
  expect
    .soft(await node([tsc, ...flags, ...PROGRAMS.map((name) => `${name}.ts`)], path()))
    .toEqual(silence);
  expect(await node(['main.js'], path())).toEqual(silence);

  // The declarations must also stand without Node's types, and be sound in themselves.
  cpSync(join(root, 'test/package/consumer.ts'), path('consumer.ts'));
  const bare = '--strict --module nodenext --target es2023 --noEmit consumer.ts'.split(' ');
  expect(await node([tsc, ...bare], path())).toEqual(silence);
});

test('command lines written against release 1.0 do what they did', async () => {
  const path = scratch();
  for (const [name, text] of Object.entries(FILES)) writeFileSync(path(name), text);
  const run = (line: string) =>
    otherBuild === undefined && line !== '--version'
      ? callCli(line.split(' '), path())
      : node([join(otherBuild ?? root, 'dist/bin/coverlog.js'), ...line.split(' ')], path());
  const withPatterns = (fields: object) =>
    Object.fromEntries(
      Object.entries(fields).map(([key, value]) => [
        key,
        value instanceof RegExp ? expect.stringMatching(value) : value,
      ]),
    );

  for (const [line, expected] of COMMANDS) {
    const { code, stdout, stderr } = await run(line);
    expect(code, `${line}\n${stderr}`).toBe(typeof expected === 'number' ? expected : 0);
    if (typeof expected === 'string') expect(stdout, line).toBe(expected);
    if (expected instanceof RegExp) expect(stdout, line).toMatch(expected);
    if (Array.isArray(expected)) {
      const printed = stdout
        .trim()
        .split('\n')
        .map((text) => JSON.parse(text));
      expect(printed, line).toMatchObject(expected.map(withPatterns));
    }
  }
  for (const [line, reason] of REFUSALS) expect((await run(line)).stderr, line).toMatch(reason);
});

test("the engine and the network need nothing of Node's, and so run in a browser", async () => {
  const contents = `import { DynamicCover } from 'coverlog/engine';
    import { Simulator } from 'coverlog/network';
    for (const cover of [new DynamicCover(), new Simulator({ maxFrequency: 1 })]) {
      cover.insert('é', ['x']);
      print(cover.matching() + cover.cover());
    }`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: otherBuild ?? root },
    bundle: true,
    write: false,
  });
  const printed: string[] = [];
  runInNewContext(outputFiles[0].text, {
    print: (text) => printed.push(text),
    crypto,
    TextEncoder,
    TextDecoder,
  });
  expect(printed).toEqual(['éx', 'éx']);
});
