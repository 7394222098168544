import type { EngineReport } from '../index.js';
import { grouped } from '../model/text.js';
import type { Report } from './collect.js';
import { type Markup, markup } from './markup.js';

const KINDS = ['matched', 'unmatched', 'frozen'] as const;

export function engineSection({ engine, data }: Report): Markup {
  if (data.to === 0) return markup``;
  const body = engine
    ? markup`<div class="columns">${levels(engine)}${frozenLists(engine)}</div>`
    : markup`<p class="quiet">Another version of the engine wrote this point, so its levels are not known.</p>`;
  return markup`
<section class="card" id="engine" aria-labelledby="engine-title">
  <h2 id="engine-title">Engine at seq ${grouped(data.focus)}</h2>
  ${body}
</section>`;
}

function levels(engine: EngineReport): Markup {
  const most = Math.max(1, ...engine.levels.map((row) => row.matched + row.unmatched + row.frozen));
  const rows = engine.levels.map((row) => {
    const cells = KINDS.map((kind) => markup`<td>${grouped(row[kind])}</td>`);
    const shares = KINDS.map((kind) => [kind, row[kind] / most] as const);
    return markup`<tr><th scope="row">${row.level}</th>${cells}${bar(shares)}</tr>`;
  });
  return markup`<div>
    <h3>Elements by level</h3>
    <p class="quiet">Matched elements share no set, which proves the lower bound.</p>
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
    return markup`<tr><th scope="row">${size}</th><td>${grouped(count)}</td>${bar([['frozen', count / most]])}</tr>`;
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

// SVG, because the page's policy forbids style attributes.
function bar(shares: readonly (readonly [kind: string, share: number])[]): Markup {
  const percent = (share: number): string => `${(share * 100).toFixed(2)}%`;
  let end = 0;
  const parts = shares.map(([kind, share]) => {
    const start = end;
    end += share;
    return markup`<rect class="${kind}" x="${percent(start)}" width="${percent(share)}" height="100%"/>`;
  });
  return markup`<td class="bar"><svg aria-hidden="true">${parts}</svg></td>`;
}
