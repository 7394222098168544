import type { StoreName } from './store-name.js';
import { piecesOf, shortened, showId } from './wording.js';

/** Text that is HTML already. */
export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

type Insertion = Markup | string | number | false | readonly Insertion[];

/** A template in which every value is escaped, unless it is `Markup`. */
export function markup(parts: TemplateStringsArray, ...values: Insertion[]): Markup {
  return new Markup(String.raw({ raw: parts }, ...values.map(render)));
}

function render(content: Insertion): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'object') return content.map(render).join('');
  if (content === false) return '';
  return String(content).replace(/[&<>"']/g, (special) => `&#${special.charCodeAt(0)};`);
}

/** A command on this store, for the reader to run. */
export function commandMarkup(name: string, store: StoreName, flags?: string): Markup {
  return markup`<code>coverlog ${name} ${store.words}${flags !== undefined && ` ${flags}`}</code>`;
}

/** A user's id, cut if it is very long. */
export function idMarkup(id: string): Markup {
  const pieces = piecesOf(showId(shortened(id)));
  return markup`<bdi class="id">${pieces.map((piece, at) => markup`${at > 0 && markup`<wbr>`}${piece}`)}</bdi>`;
}

/** A large value, over a bar that is filled to `share`. `tone` is the class that colours both. */
export function figureMarkup(
  id: string,
  value: string,
  note: string,
  share: number,
  tone = 'cover',
): Markup {
  const bar = barMarkup([[tone, Math.min(1, share || 0)]]);
  return markup`<div id="${id}" class="${tone}"><p class="value">${value}</p>${bar}<p>${note}</p></div>`;
}

/** Shares of a bar's width, each with a class. SVG, because the page's policy forbids style attributes. */
export function barMarkup(shares: readonly (readonly [kind: string, share: number])[]): Markup {
  const percent = (share: number): string => `${(share * 100).toFixed(2)}%`;
  let end = 0;
  const parts = shares.map(([kind, share]) => {
    const start = end;
    end += share;
    return markup`<rect class="${kind}" x="${percent(start)}" width="${percent(share)}" height="100%"/>`;
  });
  return markup`<svg class="meter" aria-hidden="true">${parts}</svg>`;
}
