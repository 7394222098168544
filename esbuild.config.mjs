// The two bundles that follow `tsc`. The library itself is not bundled.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

// The report's page, which is inlined in each report.
await build({
  entryPoints: ['src/report/browser/main.ts', 'src/report/browser/page.css'],
  bundle: true,
  target: 'es2022',
  outdir: 'dist/page',
});

// The command line. Loading these packages file by file takes longer than most commands do.
const INLINED = ['commander', 'kysely', 'picomatch', 'zod'];
const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
rmSync('dist/bin', { recursive: true, force: true });
await build({
  entryPoints: { coverlog: 'dist/src/cli/main.js' },
  bundle: true,
  splitting: true,
  minifyWhitespace: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  outdir: 'dist/bin',
  external: Object.keys({ ...dependencies, ...peerDependencies }).filter(
    (name) => !INLINED.includes(name),
  ),
  // Commander is CommonJS, and requires Node's own modules.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
});
const notices = INLINED.map(
  (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`,
);
writeFileSync('dist/bin/LICENSES.txt', notices.join('\n\n'));
