import type { CoverEvent, History } from '../index.js';
import { NetChange } from '../model/net-change.js';
import type { Axis, Outline } from './axis.js';
import { commitLine, shownNote } from './commit-line.js';
import type { HeldPoint, PageData } from './data.js';
import { ChurnSampler, roundStep, SeriesSampler } from './downsample.js';
import type { Frame } from './frames.js';
import { SetHistories } from './set-histories.js';

/** A range of up to this many commits or events is held at every one. */
const EVERY_POINT_LIMIT = 2000;
/** A longer range is held at up to this many evenly spread points. */
const SPREAD_POINTS = 500;
/** However long the range, this many of its latest commits are held too. */
const LATEST_COMMITS = 20;

type Scan = Pick<PageData, 'first' | 'last' | 'hasCosts' | 'series' | 'churn'> & {
  frames: Frame[];
};

/** One pass over the log. It reads from the store's start, since a set may have entered at any event. */
export async function scan(
  history: Pick<History, 'changes' | 'at'>,
  outline: Outline,
  tagged: ReadonlySet<number>,
  onProgress?: (fraction: number) => void,
): Promise<Scan> {
  const { axis } = outline;
  const { start, from, to } = axis.range;
  const [first, last] = [firstPosition(axis, tagged), axis.positionOf(to)];
  const spacing = last - first <= EVERY_POINT_LIMIT ? 1 : roundStep(last - first, SPREAD_POINTS);
  const wanted = new Set([to, ...tagged, ...[...axis.recent.keys()].slice(-LATEST_COMMITS)]);
  const sets = new SetHistories(start > 0 ? await history.at(start) : undefined);
  const [lines, bars] = [new SeriesSampler(first, last), new ChurnSampler(first, last)];
  const frames: Frame[] = [];
  let moves = new NetChange();

  const reach = (seq: number, event?: CoverEvent): void => {
    const position = axis.positionOf(seq);
    if (Number.isInteger(position)) {
      if (position >= first) lines.add(position, sets.sizes());
      if (position > first) bars.add(position, moves.result());
      moves = new NetChange();
    }
    if (position < first) return;
    if (position !== first && position % spacing !== 0 && !wanted.has(seq)) return;
    const { entries, uncovered } = sets.takeChanges();
    const point = { seq, position, ...sets.sizes(), uncovered, ...writeAt(event, outline) };
    frames.push({ point, entries });
  };

  if (from === start) reach(start);
  for await (const event of history.changes({ from: start, to })) {
    sets.apply(event, axis.unitOf(event.seq));
    if (event.seq > from) moves.record(event.added, event.removed);
    if (event.seq >= from) reach(event.seq, event);
    if (event.seq % 4096 === 0) onProgress?.((event.seq - start) / (to - start));
  }
  return { first, last, hasCosts: sets.hasCosts, series: lines.series, churn: bars.churn, frames };
}

/** By commit, the charts skip the empty store, so that the first load does not dwarf the rest. */
function firstPosition(axis: Axis, tagged: ReadonlySet<number>): number {
  const { from, to } = axis.range;
  if (axis.unit === 'event' || from > 0) return axis.positionOf(from);
  return [to, ...tagged].every((seq) => axis.positionOf(seq) >= 1) ? 1 : 0;
}

/** What a point says of the write that it belongs to. The start of a store has no event. */
function writeAt(
  event: CoverEvent | undefined,
  { axis, words }: Outline,
): Pick<HeldPoint, 'time' | 'note' | 'isInsideCommit' | 'commit'> {
  if (event === undefined) return { time: null };
  const time = event.time.getTime();
  if (!event.endsCommit) return { time, isInsideCommit: true };
  const commit = axis.recent.get(event.seq);
  const note = event.note && shownNote(event.note);
  return { time, note, commit: commit && commitLine(commit, event, words) };
}
