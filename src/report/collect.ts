import type { EngineReport, History, Point, Tag } from '../index.js';
import { CoverError } from '../model/errors.js';
import { fit } from './budget.js';
import { type Check, checkStore, refuseDamagedRange, withRemedy } from './check.js';
import type { HeldPoint, PageData } from './data.js';
import { type Frame, scan } from './scan.js';
import type { StoreName } from './store-name.js';

const MAX_TAGS = 200;
const MAX_TAG_LENGTH = 80;

export interface ReportOptions {
  store: StoreName;
  from?: Point;
  to?: Point;
  verify: boolean;
  onProgress?: (fraction: number | undefined, stage: string) => void;
}

/** Everything that a page says. */
export interface Report {
  store: StoreName;
  options: History['options'];
  check: Check;
  writtenAt: number;
  /** The end of the range. */
  last: HeldPoint;
  /** At `data.focus`. Undefined if another version of the engine wrote that point. */
  engine: EngineReport | undefined;
  tagsInRange: number;
  /** Present if some sets had to be left out. */
  listedSets?: number;
  data: PageData;
}

export async function collect(history: History, options: ReportOptions): Promise<Report> {
  const { store, verify, onProgress } = options;
  // Points come first, so that a mistyped one is refused before the long work.
  const from = await history.seqAt(options.from ?? 0);
  let to = await history.seqAt(options.to);
  if (from > to) {
    const message = `--from is seq ${from}, which is after --to, seq ${to}. Swap them.`;
    throw new CoverError('INVALID_OPTION', message);
  }
  const check = await checkStore(history, verify, (fraction) =>
    onProgress?.(fraction, 'verifying'),
  );
  // Others may be writing. End where the check did, so that the head hash is that of the figures.
  if (options.to === undefined && check.status !== 'failed') to = check.seq;
  refuseDamagedRange(check, to);

  const inRange = (await history.tags()).filter(({ seq }) => from <= seq && seq <= to);
  const tags = inRange.slice(-MAX_TAGS).map(shortened);
  const tagged = new Set(tags.map(({ seq }) => seq));
  const { series, churn, frames } = await scan(history, { from, to }, tagged, (fraction) =>
    onProgress?.(fraction, 'reading the log'),
  ).catch((error: unknown) => {
    throw withRemedy(error);
  });
  const focus = focusOf(frames);
  const { listedSets, ...held } = fit(frames, focus, tagged);
  return {
    store,
    options: history.options,
    check,
    writtenAt: Date.now(),
    last: frames[frames.length - 1].point,
    engine: (await history.at(focus)).inspect(),
    tagsInRange: inRange.length,
    listedSets,
    data: { from, to, focus, storeWords: store.words, series, churn, tags, ...held },
  };
}

/** The end of the range; or its largest cover, if the history ends by deleting everything. */
function focusOf(frames: readonly Frame[]): number {
  const points = frames.map(({ point }) => point);
  const last = points[points.length - 1];
  if (last.elements > 0) return last.seq;
  return points.reduce((best, point) => (point.coverSize > best.coverSize ? point : best), last)
    .seq;
}

function shortened({ name, seq }: Tag): Tag {
  const isLong = name.length > MAX_TAG_LENGTH;
  return { name: isLong ? `${name.slice(0, MAX_TAG_LENGTH).toWellFormed()}…` : name, seq };
}
