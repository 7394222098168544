// Each folder here holds programs written from that release's manual. They must keep working as
// they are, so add to them only what passes on that release. To try them on a build of it:
//
//     COVERLOG_PACKAGE=path/to/build npx vitest run test/released -t 'release 1.1'
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { callCli } from '../support/call-cli.js';
import { scratch } from '../support/scratch.js';
import * as commandsOfFirst from './1.0/commands.js';
import * as commandsOfSecond from './1.1/commands.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const otherBuild = process.env.COVERLOG_PACKAGE;

const RELEASES = [
  {
    release: '1.0',
    programs: ['store', 'engine', 'formats', 'network', 'stored'],
    fixture: 'format-1-engine-1',
    commands: { FAILURES: [], ...commandsOfFirst },
  },
  {
    release: '1.1',
    programs: ['store', 'search', 'engine', 'formats', 'stored'],
    fixture: 'format-2-engine-2',
    commands: commandsOfSecond,
  },
];

/** The start of the SHA-256 of each fixture that a release wrote. */
const RELEASED_FIXTURES = {
  'format-1-engine-1.db': '2ad8429f5e288d00',
  'format-1-engine-1.jsonl': '076f07bf323e427e',
  'format-2-engine-2-archived.db': 'a4a12597c44729ab',
  'format-2-engine-2.db': 'ee4403bee5aec659',
  'format-2-engine-2.jsonl': 'b4c3c3c61c69bda1',
};

const TSC = join(root, 'node_modules/typescript/bin/tsc');
const STRICT = '--strict --module nodenext --target es2023'.split(' ');
const SILENCE = { code: 0, stdout: '', stderr: '' };

const node = (args: string[], cwd: string) =>
  new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) =>
    execFile(process.execPath, args, { cwd }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    ),
  );

/** A user's project, with the package installed. */
function project() {
  const path = scratch();
  mkdirSync(path('node_modules'));
  symlinkSync(otherBuild ?? root, path('node_modules/coverlog'), 'junction');
  symlinkSync(join(root, 'node_modules/@types'), path('node_modules/@types'), 'junction');
  writeFileSync(path('package.json'), '{ "type": "module" }');
  return path;
}

function expectPrinted(stdout: string, expected: unknown, line: string) {
  if (typeof expected === 'string') expect.soft(stdout, line).toBe(expected);
  if (expected instanceof RegExp) expect.soft(stdout, line).toMatch(expected);
  if (!Array.isArray(expected)) return;
  const printed = stdout
    .trim()
    .split('\n')
    .map((text) => JSON.parse(text));
  const withPatterns = (fields: object) =>
    Object.fromEntries(
      Object.entries(fields).map(([key, value]) => [
        key,
        value instanceof RegExp ? expect.stringMatching(value) : value,
      ]),
    );
  expect.soft(printed, line).toMatchObject(expected.map(withPatterns));
}

for (const { release, programs, fixture, commands } of RELEASES) {
  describe(`release ${release}`, () => {
    test('its programs compile and run, also on a store that it wrote', async () => {
      const path = project();
      cpSync(join(root, 'test/released'), path(), { recursive: true });
      for (const ending of ['db', 'jsonl']) {
        cpSync(join(root, `test/fixtures/${fixture}.${ending}`), path(`stored.${ending}`));
      }
      const imports = programs.map((name) => `await import('./${release}/${name}.js');`);
      writeFileSync(path('main.js'), imports.join('\n'));

      const sources = programs.map((name) => `${release}/${name}.ts`);
      const compile = [TSC, ...STRICT, '--types', 'node', '--skipLibCheck', ...sources];
      expect.soft(await node(compile, path())).toEqual(SILENCE);
      expect(await node(['main.js'], path())).toEqual(SILENCE);
    });

    test('its command lines do what they did', async () => {
      const path = scratch();
      for (const [name, text] of Object.entries(commands.FILES)) writeFileSync(path(name), text);
      const run = (line: string) =>
        otherBuild === undefined && line !== '--version'
          ? callCli(line.split(' '), path())
          : node([join(otherBuild ?? root, 'dist/bin/coverlog.js'), ...line.split(' ')], path());

      for (const [line, expected] of commands.COMMANDS) {
        const { code, stdout, stderr } = await run(line);
        expect.soft(code, `${line}\n${stderr}`).toBe(typeof expected === 'number' ? expected : 0);
        expectPrinted(stdout, expected, line);
      }
      for (const [line, expected] of commands.FAILURES) {
        const { code, stdout } = await run(line);
        expect.soft(code, line).toBe(1);
        expectPrinted(stdout, expected, line);
      }
      for (const [line, reason] of commands.REFUSALS) {
        expect.soft((await run(line)).stderr, line).toMatch(reason);
      }
    });
  });
}

test.each(Object.entries(RELEASED_FIXTURES))('%s is as it was released', (name, hash) => {
  const bytes = readFileSync(join(root, 'test/fixtures', name));
  expect(createHash('sha256').update(bytes).digest('hex').slice(0, hash.length)).toBe(hash);
});

test("the package's types stand without Node's, and are sound in themselves", async () => {
  const path = project();
  cpSync(join(root, 'test/package/consumer.ts'), path('consumer.ts'));
  expect(await node([TSC, ...STRICT, '--noEmit', 'consumer.ts'], path())).toEqual(SILENCE);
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
