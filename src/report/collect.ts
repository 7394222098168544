import type { History, Point } from '../index.js';
import { CoverError } from '../model/errors.js';
import { type Answer, answerAt, ANSWER_LIMITS, type AnswerLimits } from './answer.js';
import { type LoggedRun, type Range, readOutline } from './axis.js';
import { fit } from './capacity.js';
import { type Soundness, checkStore, withRemedy } from './check.js';
import type { HeldPoint, PageData, Unit } from './data.js';
import { scan } from './scan.js';
import type { StoreName } from './store-name.js';
import { shortened } from './wording.js';

const MAX_TAGS = 200;
const MAX_TAG_LENGTH = 80;

export interface ReportOptions {
  store: StoreName;
  from?: Point;
  to?: Point;
  by?: Unit;
  verify: boolean;
  limits?: AnswerLimits;
  onProgress?: (fraction: number | undefined, stage: string) => void;
}

/** Everything that a page says. */
export interface Report {
  store: StoreName;
  options: History['options'];
  check: Soundness;
  range: Range;
  points: HeldPoint[];
  /** The point that the page opens at, and that `answer` is about. */
  focus: HeldPoint;
  answer: Answer;
  /** The runs of `coverlog test` in the range. */
  runs: LoggedRun[];
  tagsInRange: number;
  /** Present if some sets had to be left out. */
  listedSets?: number;
  data: PageData;
}

export async function collect(history: History, options: ReportOptions): Promise<Report> {
  const { verify, onProgress } = options;
  // Points come first, so that a mistyped one is refused before the long work.
  const range = await rangeOf(history, options);
  const check = await checkStore(history, verify, (fraction) =>
    onProgress?.(fraction, 'verifying'),
  );
  if (check.status === 'failed') {
    const { code, seq = Infinity } = check.error;
    if (code === 'LOG_DAMAGED' && seq <= range.to) throw withRemedy(check.error);
  } else if (options.to === undefined) {
    // Others may be writing. End where the check did, so that the head hash is that of the figures.
    range.to = check.seq;
  }
  return readRange(history, range, check, options).catch((error: unknown) => {
    throw withRemedy(error);
  });
}

async function rangeOf(history: History, options: ReportOptions): Promise<Range> {
  const start = (await history.archives()).at(-1)?.to ?? 0;
  const from = await history.seqAt(options.from ?? start);
  const to = await history.seqAt(options.to);
  // The store refuses an archived point, and its error says where those events went.
  if (Math.min(from, to) < start) await history.summary(Math.min(from, to));
  if (from > to) {
    const message = `--from is seq ${from}, which is after --to, seq ${to}. Swap them.`;
    throw new CoverError('INVALID_OPTION', message);
  }
  return { start, from, to };
}

async function readRange(
  history: History,
  range: Range,
  check: Soundness,
  { store, by, limits = ANSWER_LIMITS, onProgress }: ReportOptions,
): Promise<Report> {
  onProgress?.(undefined, 'reading the commits');
  const outline = await readOutline(history, range, by);
  const { axis, runs, words } = outline;
  const inRange = (await history.tags()).filter(({ seq }) => range.from <= seq && seq <= range.to);
  const tags = inRange.slice(-MAX_TAGS).map(({ name, seq }) => ({
    name: shortened(name, MAX_TAG_LENGTH),
    seq,
    position: axis.positionOf(seq),
  }));
  const tagged = new Set(tags.map(({ seq }) => seq));
  const { frames, ...charts } = await scan(history, outline, tagged, (fraction) =>
    onProgress?.(fraction, 'reading the events'),
  );
  const focus = focusOf(frames.map(({ point }) => point));
  const { points, listedSets, ...held } = fit(frames, focus.seq, tagged);
  onProgress?.(undefined, 'proving');
  const answer = await answerAt(history, focus.seq, limits);
  const about = { unit: axis.unit, focus: focus.seq, words, storeWords: store.words, tags };
  const data = { ...about, ...charts, ...held, curve: answer.curve };
  const source = { store, options: history.options, check, range, runs };
  return { ...source, points, focus, answer, tagsInRange: inRange.length, listedSets, data };
}

/** The end of the range; or its largest cover, if the history ends by deleting everything. */
function focusOf(points: readonly HeldPoint[]): HeldPoint {
  const last = points[points.length - 1];
  if (last.elements > 0) return last;
  return points.reduce((best, point) => (point.coverSize > best.coverSize ? point : best), last);
}
