import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { escapeControls } from '../model/text.js';
import type { Report } from './collect.js';
import { Markup, markup } from './markup.js';
import { curveSection } from './sections/curve.js';
import { detailsSection } from './sections/details.js';
import { coverSection, historySection } from './sections/explorer.js';
import { overview } from './sections/overview.js';
import { showTime } from './wording.js';

const load = createRequire(import.meta.url);

/** The whole file. Its policy lets it run its own scripts and style, and load nothing. */
export function renderPage(report: Report): string {
  const { version } = load('coverlog/package.json') as { version: string };
  const style = asset('uplot/dist/uPlot.min.css') + ownAsset('page.css');
  const scripts = [
    `/*! uPlot\n\n${asset('uplot/LICENSE')}*/\n${asset('uplot/dist/uPlot.iife.min.js')}`,
    ownAsset('main.js'),
  ];
  const policy = [
    "default-src 'none'",
    `script-src ${scripts.map(hashSource).join(' ')}`,
    `style-src ${hashSource(style)}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
  // With no `<`, nothing in the data can end its element.
  const data = escapeControls(JSON.stringify(report.data)).replaceAll('<', '\\u003c');

  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${new Markup(policy)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${report.store.title} · coverlog report</title>
<style>${new Markup(style)}</style>
</head>
<body>
<main>
${overview(report)}
${curveSection(report)}
${historySection(report)}
${coverSection(report)}
${detailsSection(report)}
<footer class="quiet">Written by coverlog ${version} at ${showTime(Date.now())}. Charts by uPlot.</footer>
</main>
<script type="application/json" id="data">${new Markup(data)}</script>
${scripts.map((script) => markup`<script>${new Markup(script)}</script>\n`)}</body>
</html>
`.text;
}

// Found from the package's root, since this file is bundled into another folder.
function ownAsset(name: string): string {
  return asset(join(dirname(load.resolve('coverlog/package.json')), 'dist', 'page', name));
}

// Browsers turn CRLF into LF before they hash an inline script, so the policy must hash the same.
function asset(specifier: string): string {
  return readFileSync(load.resolve(specifier), 'utf8').replace(/\r\n?/g, '\n');
}

function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
