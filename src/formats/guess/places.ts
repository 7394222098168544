import { CoverError } from '../../model/errors.js';
import { grown } from '../../model/grown.js';
import { counted, examples, grouped } from '../../model/text.js';
import type { Collector, Entries } from '../collector.js';
import type { OwnCosts } from '../costs/own-costs.js';
import { Cursor } from '../cursor.js';
import { withText, type TextInput } from '../input/text.js';
import { MAX_PAIRS_IN_REACH } from '../limits.js';
import { nameSources, type ReadOptions } from '../options.js';
import type { ParseContext } from '../parsers/parser.js';
import type { PointList } from '../places/points.js';
import { parseRadius, radiusIn, type Radius } from '../places/radius.js';
import { reachInPlane, reachOnSphere, type Reach } from '../places/reach.js';
import { openPlaces } from './open-places.js';
import type { OpenFile } from './open.js';

const UNUSED_OPTIONS = ['opColumn', 'listSeparator', 'branches', 'setPerFile'] as const;

/** Reading with `within`. Points are gathered from all the files, and only then paired with sites. */
export class Places {
  readonly #options: ReadOptions;
  readonly #radius: Radius;
  readonly #towns: PointList = { points: new Map() };
  readonly #sites: PointList;
  /** The places in tables of distances, and whether a site reaches each. */
  readonly #reached = new Map<string, boolean>();

  constructor(options: ReadOptions) {
    this.#options = options;
    this.#radius = parseRadius(options.within!);
    this.#sites = options.sites === undefined ? this.#towns : { points: new Map() };
    const unused = UNUSED_OPTIONS.find((option) => options[option]);
    if (unused || !/^([ct]sv|json)$/.test(options.format ?? 'csv')) {
      const flag = unused?.replace(/[A-Z]/, '-$&').toLowerCase() ?? `format ${options.format}`;
      throw new CoverError('INVALID_OPTION', `--${flag} does not apply with --within.`);
    }
  }

  async readSites(costs: OwnCosts): Promise<void> {
    const options = this.#options;
    if (options.sites === undefined) return;
    const [named] = nameSources(
      options.sites,
      typeof options.sites === 'string' ? undefined : 'sites',
    );
    const cursor = new Cursor(named.name, options);
    costs.startFile(cursor);
    await withText(named, cursor, options.encoding, async (input) => {
      const { parser } = await openPlaces(input, { cursor, options, costs, list: this.#sites });
      for await (const text of input.chunks()) await parser.write(text);
      await parser.end();
    });
    costs.numbers.end();
    cursor.line = 0;
    if (this.#sites.points.size === 0) throw cursor.error('the file holds no site.');
  }

  open(input: TextInput, context: ParseContext): Promise<OpenFile> {
    const list = this.#towns;
    if (this.#sites !== list) return openPlaces(input, { ...context, costs: undefined, list });
    return openPlaces(
      input,
      { ...context, list },
      { ...context, radius: this.#radius, reached: this.#reached },
    );
  }

  /** Each point with the sites that reach it, in the order of their files. */
  *entries(out: Collector): Entries {
    const unreached = [...this.#reached].flatMap(([name, isReached]) => (isReached ? [] : name));
    out.cursor.line = 0;
    this.#refuseUnreached(out, unreached, '');
    const towns = [...this.#towns.points.values()];
    if (towns.length === 0) return;
    const reach = this.#reach(out.cursor);

    // All pairs are found first, as integers, so that too many are refused while memory lasts.
    let pairs = new Int32Array(towns.length);
    const ends = new Int32Array(towns.length + 1);
    for (const [at, town] of towns.entries()) {
      const near = reach(town);
      ends[at + 1] = ends[at] + near.length;
      if (ends[at + 1] > MAX_PAIRS_IN_REACH) {
        const limit = `${grouped(MAX_PAIRS_IN_REACH)} pairs of a point and a site`;
        throw out.cursor.overLimit(
          `--within ${this.#radius.text} gives more than the limit of ${limit}. Give a shorter distance, or fewer --sites.`,
        );
      }
      pairs = grown(pairs, ends[at + 1]);
      pairs.set(near, ends[at]);
    }
    const alone = towns.filter((_, at) => ends[at] === ends[at + 1]);
    const wouldSwapHelp =
      alone.length === towns.length && towns.some(({ x, y }) => reach({ x: y, y: x }).length > 0);
    const cause = wouldSwapHelp
      ? ' The two coordinates seem to be swapped in one of the files.'
      : '';
    this.#refuseUnreached(
      out,
      alone.map(({ name }) => name),
      cause,
    );

    const siteNames = [...this.#sites.points.keys()];
    for (const [at, { name, cursor, line }] of towns.entries()) {
      const sets: string[] = [];
      for (const site of pairs.subarray(ends[at], ends[at + 1]).sort()) sets.push(siteNames[site]);
      out.cursor = cursor;
      cursor.line = line;
      yield [name, sets];
    }
  }

  #reach(cursor: Cursor): Reach {
    const [radius, sites, { onSphere }] = [
      this.#radius,
      [...this.#sites.points.values()],
      this.#towns,
    ];
    if (this.#sites.onSphere !== onSphere)
      throw cursor.error(
        'one file has latitude and longitude, and the other x and y. Give the points and the sites in one way.',
      );
    if (!onSphere) return reachInPlane(sites, radiusIn(cursor, radius, undefined, 'x and y'));
    if (radius.unit === undefined)
      throw cursor.error(
        `latitude and longitude need a unit for the distance, as in --within ${radius.text}km. The others are m, mi and ft.`,
        'INVALID_OPTION',
      );
    return reachOnSphere(
      sites,
      radiusIn(cursor, radius, { kind: 'length', size: 1 }, 'the distances between points'),
    );
  }

  #refuseUnreached(out: Collector, names: string[], cause: string): void {
    const wanted = names.filter((name) => out.settings.filter?.(out.cursor, name) !== false);
    if (wanted.length > 0 && (cause !== '' || !this.#options.skipUncovered)) {
      const advice =
        cause || ' Give a longer distance, or pass --skip-uncovered to pass over them.';
      throw out.cursor.error(
        `no site is within ${this.#radius.text} of ${counted(wanted.length, 'place')}: ${examples(wanted)}.${advice}`,
      );
    }
    for (const name of wanted) out.uncovered(name);
  }
}
