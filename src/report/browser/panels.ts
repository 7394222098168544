import { counted, grouped } from '../../model/text.js';
import type { HeldPoint, PageData } from '../data.js';

/** One chart of the stack. Elements get their own, since they can dwarf the cover. */
export interface Panel {
  height: number;
  x: number[];
  lines: PlottedSeries[];
  /** Says which events the values at an index are for. */
  place(index: number): string;
  /** What the legend says while the pointer is elsewhere. */
  atRest(picked: HeldPoint): Readout;
  isBars?: boolean;
}

export interface Readout {
  values: number[];
  place: string;
}

export interface PlottedSeries {
  label: string;
  /** The name of a colour in style/colours.css. */
  colour: string;
  values: number[];
  shape: 'line' | 'area' | 'bars' | 'dots';
}

export function panelsOf({ series, churn, from }: PageData): Panel[] {
  const place = (index: number): string => `seq ${grouped(series.seq[index])}`;
  const starts = [from, ...churn.end];
  const barSize = churn.eventsPerBar === 1 ? 'event' : counted(churn.eventsPerBar, 'event');
  return [
    {
      height: 210,
      x: series.seq,
      place,
      atRest: ({ seq, coverSize, lowerBound }) => ({
        values: [coverSize, lowerBound],
        place: `seq ${grouped(seq)}`,
      }),
      lines: [
        { label: 'Cover size', colour: 'cover', values: series.coverSize, shape: 'line' },
        { label: 'Lower bound', colour: 'bound', values: series.lowerBound, shape: 'line' },
      ],
    },
    {
      height: 90,
      x: series.seq,
      place,
      atRest: ({ elements }) => ({ values: [elements], place: '' }),
      lines: [{ label: 'Live elements', colour: 'live', values: series.elements, shape: 'area' }],
    },
    {
      height: 140,
      x: churn.end.map((end, bar) => (starts[bar] + end) / 2),
      place: (bar) => `seq ${grouped(starts[bar] + 1)} to ${grouped(churn.end[bar])}`,
      atRest: () => ({ values: [], place: `churn per ${barSize}` }),
      isBars: true,
      lines: [
        { label: 'Sets entered', colour: 'entered', values: churn.entered, shape: 'bars' },
        { label: 'Sets left', colour: 'left', values: churn.left.map((n) => -n), shape: 'bars' },
        { label: 'Most in one event', colour: 'ink', values: churn.largest, shape: 'dots' },
      ],
    },
  ];
}
