import type { History } from '../index.js';
import type { Churn, HeldPoint, Series } from './data.js';
import { ChurnSampler, roundStep, SeriesSampler } from './downsample.js';
import { type Row, SetHistories } from './set-histories.js';

/** A range of up to this many events is held at every seq. */
const EVERY_SEQ_LIMIT = 2000;
const SPREAD_POINTS = 500;

/** A point, and the rows that may differ from those of the frame before. */
export interface Frame {
  point: HeldPoint;
  rows: Row[];
}

export interface Scan {
  series: Series;
  churn: Churn;
  frames: Frame[];
}

export interface Range {
  from: number;
  to: number;
}

/** One pass over the log. It starts at the first event, since a set may have entered at any. */
export async function scan(
  history: Pick<History, 'changes'>,
  { from, to }: Range,
  tagged: ReadonlySet<number>,
  onProgress?: (fraction: number) => void,
): Promise<Scan> {
  const spacing = to - from <= EVERY_SEQ_LIMIT ? 1 : roundStep(to - from, SPREAD_POINTS);
  const tally = new SetHistories();
  const [lines, bars] = [new SeriesSampler(from, to), new ChurnSampler(from, to)];
  const frames: Frame[] = [];
  const reach = (seq: number, time: number | null): void => {
    const sizes = tally.sizes();
    lines.add(seq, sizes);
    if (seq === from || seq === to || seq % spacing === 0 || tagged.has(seq)) {
      frames.push({ point: { seq, time, ...sizes }, rows: tally.takeChanges() });
    }
  };

  if (from === 0) reach(0, null);
  for await (const event of history.changes({ to })) {
    tally.apply(event);
    if (event.seq > from) bars.add(event.seq, event.added.length, event.removed.length);
    if (event.seq >= from) reach(event.seq, event.time.getTime());
    if (event.seq % 4096 === 0) onProgress?.(event.seq / to);
  }
  return { series: lines.series, churn: bars.churn, frames };
}
