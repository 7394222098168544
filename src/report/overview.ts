import { counted, escapeControls, grouped } from '../model/text.js';
import type { Check } from './check.js';
import type { Report } from './collect.js';
import { type Markup, markup } from './markup.js';
import { provedRatio, showId, showTime } from './wording.js';

const BADGES: Record<Check['status'], string> = {
  verified: '✓ Log verified',
  unchecked: 'Log not checked',
  failed: '✕ Verification failed',
};

/** The top of the page. It needs no script, so it also shows in a mail client's preview. */
export function overview(report: Report): Markup {
  const { store, check, last, options } = report;
  const mode = options.offline ? 'offline' : 'online';
  const proof = last.coverSize === last.lowerBound ? 'optimal' : 'times the optimum, at most';
  const head =
    check.status !== 'failed' &&
    markup`<dt>Head hash</dt><dd><code id="head-hash">${check.headHash}</code>
      ${check.seq !== last.seq && `at seq ${grouped(check.seq)}`}</dd>`;
  return markup`
<header>
  <div>
    <p class="kicker">coverlog report</p>
    <h1><bdi>${store.title}</bdi></h1>
    <p class="quiet">${describeRange(report)}</p>
  </div>
  <p id="verdict" class="badge ${check.status}">${BADGES[check.status]}</p>
</header>
${
  check.status === 'failed' &&
  markup`<p class="failure" role="alert"><strong>This store failed verification.</strong>
    ${escapeControls(withoutLocation(check.error.message))}</p>`
}
<section class="card" aria-label="Summary">
  <dl class="figures">
    ${figure('Cover size', grouped(last.coverSize), `${last.coverSize === 1 ? 'set' : 'sets'} at seq ${grouped(last.seq)}`)}
    ${figure('Lower bound', grouped(last.lowerBound), 'no cover is smaller')}
    ${figure('Proved ratio', provedRatio(last), proof)}
    ${figure('Elements', grouped(last.elements), last.elements === 0 ? 'none is live' : 'live, and all covered')}
  </dl>
  <dl class="facts">
    <dt>Seed</dt><dd><code id="seed"><bdi>${showId(options.seed)}</bdi></code></dd>
    ${head}
    <dt>Engine</dt><dd>${options.algorithm}, ${mode}, ${options.cover} cover</dd>
    <dt>Log</dt><dd>${describeCheck(check, store.words)}</dd>
  </dl>
</section>`;
}

// Damage that the database itself finds is reported under the store's quoted path or URL.
function withoutLocation(message: string): string {
  return message.replace(/^".* is damaged:/s, 'The store is damaged:');
}

function figure(label: string, value: string, note: string): Markup {
  return markup`<div><dt>${label}</dt><dd class="value">${value}</dd><dd class="quiet">${note}</dd></div>`;
}

function describeRange({ data: { from, to }, last }: Report): Markup {
  if (last.time === null) return markup`Seq 0, before any event`;
  const time = markup`<time>${showTime(last.time)}</time>`;
  if (from === to) return markup`Seq ${grouped(to)}, committed ${time}`;
  const range = `Seq ${grouped(from)} to ${grouped(to)}`;
  return markup`${range} · ${counted(to - from, 'event')}, the last at ${time}`;
}

function describeCheck(check: Check, storeWords: string): Markup {
  if (check.status === 'verified') {
    const snapshots = check.snapshots > 0 && ` and ${counted(check.snapshots, 'snapshot')}`;
    return markup`Checked against the hash chain and a replay: ${counted(check.seq, 'event')}${snapshots}`;
  }
  const command = markup`<code>coverlog verify ${storeWords}</code>`;
  return check.status === 'unchecked'
    ? markup`This report was written with --no-verify. To check the log, run ${command}`
    : markup`Damage was found. To see it again, run ${command}`;
}
