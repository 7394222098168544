import type { EngineReport } from '../../index.js';
import { counted, grouped } from '../../model/text.js';
import type { Soundness } from '../check.js';
import type { Report } from '../collect.js';
import { barMarkup, commandMarkup, type Markup, markup } from '../markup.js';
import { showId } from '../wording.js';

const KINDS = ['matched', 'unmatched', 'frozen'] as const;

/** What an auditor needs and most readers do not. It starts closed. */
export function detailsSection({ store, check, options, range, answer }: Report): Markup {
  const { engine, stats } = answer;
  const head =
    check.status !== 'failed' &&
    markup`<dt>Head hash</dt><dd><code id="head-hash">${check.headHash}</code> at seq ${grouped(check.seq)}</dd>`;
  const inside = engine
    ? markup`<div class="columns">${levels(engine, stats.seq)}${frozenLists(engine)}</div>`
    : markup`<p class="quiet">Another version of the engine wrote seq ${grouped(stats.seq)}, so its levels are not known.</p>`;
  return markup`
<details class="card" id="details">
  <summary><h2>Details</h2> <span class="quiet">Seed, hash and engine</span></summary>
  <dl class="facts">
    <dt>Range</dt><dd>Seq ${grouped(range.from)} to ${grouped(range.to)}. An event is one change to the store, and its seq is its number.</dd>
    <dt>Log</dt><dd>${describeCheck(check, commandMarkup('verify', store))}</dd>
    ${head}
    <dt>Seed</dt><dd><code id="seed"><bdi>${showId(options.seed)}</bdi></code></dd>
    <dt>Engine</dt><dd>${options.algorithm}, ${options.offline ? 'offline' : 'online'}, ${options.cover} cover</dd>
  </dl>
  ${stats.seq > 0 && inside}
</details>`;
}

function describeCheck(check: Soundness, command: Markup): Markup {
  if (check.status === 'verified') {
    const events = check.archives.reduce(
      (left, { from, to, checked }) => (checked ? left : left - (to - from)),
      check.seq,
    );
    const replay = check.notReplayed.length === 0 && ' and a replay';
    const snapshots = check.snapshots > 0 && ` and ${counted(check.snapshots, 'snapshot')}`;
    return markup`Checked against the hash chain${replay}: ${counted(events, 'event')}${snapshots}`;
  }
  return check.status === 'unchecked'
    ? markup`This report was written with --no-verify. To check the log, run ${command}`
    : markup`Damage was found. To see it again, run ${command}`;
}

function levels(engine: EngineReport, seq: number): Markup {
  const most = Math.max(1, ...engine.levels.map((row) => row.matched + row.unmatched + row.frozen));
  const rows = engine.levels.map((row) => {
    const cells = KINDS.map((kind) => markup`<td>${grouped(row[kind])}</td>`);
    const shares = KINDS.map((kind) => [kind, row[kind] / most] as const);
    return markup`<tr><th scope="row">${row.level}</th>${cells}<td class="bar">${barMarkup(shares)}</td></tr>`;
  });
  return markup`<div>
    <h3>Elements by level, at seq ${grouped(seq)}</h3>
    <p class="quiet">Matched elements share no set, so a cover needs a set for each.</p>
    <table id="levels">
      <thead><tr><th>Level</th><th><i class="key matched"></i>Matched</th>
        <th><i class="key unmatched"></i>Unmatched</th><th><i class="key frozen"></i>In a D(e)</th>
        <td class="bar"></td></tr></thead>
      <tbody>${rows}</tbody>
    </table>
  </div>`;
}

function frozenLists({ frozenLists: lists }: EngineReport): Markup {
  const most = Math.max(1, ...lists.map(({ count }) => count));
  const rows = lists.map(({ minSize, maxSize, count }) => {
    const size = minSize === maxSize ? minSize : `${grouped(minSize)}–${grouped(maxSize)}`;
    return markup`<tr><th scope="row">${size}</th><td>${grouped(count)}</td><td class="bar">${barMarkup([['frozen', count / most]])}</td></tr>`;
  });
  const table = markup`<table id="frozen-lists">
    <thead><tr><th>Size</th><th>Lists</th><td class="bar"></td></tr></thead><tbody>${rows}</tbody>
  </table>`;
  return markup`<div>
    <h3>D(e) sizes</h3>
    <p class="quiet">Elements frozen while e stays matched.</p>
    ${lists.length > 0 ? table : markup`<p class="quiet empty">Every D(e) is empty.</p>`}
  </div>`;
}
