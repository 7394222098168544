import { counted, grouped } from '../../model/text.js';
import type { HeldPoint, PageData, Sizes } from '../data.js';
import { capitalized } from '../vocabulary.js';
import { nameOfPoint, POSITION_WORDS } from '../wording.js';

/** One chart of the stack. Elements get their own, since they can dwarf the cover. */
export interface Panel {
  height: number;
  x: number[];
  lines: PlottedSeries[];
  /** Says which commits or events the values at an index are for. */
  place(index: number): string;
  /** What the legend says while the pointer is elsewhere. */
  atRest(picked: HeldPoint): Readout;
  /** The lowest panel carries the axis that all share. */
  isLowest?: boolean;
  isCost?: boolean;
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

type Line = [figure: keyof Sizes, label: string, colour: string, shape: PlottedSeries['shape']];

/** Up to this many commits get one chart, since the list of commits says the rest. */
const FEW_COMMITS = 3;

export function panelsOf(data: PageData): Panel[] {
  const { set, element, cost } = data.words;
  const costs: Line[] = [
    ['cost', `${cost} of the cover`, 'cover', 'area'],
    ['costOfAll', `${cost} of all ${set}s`, 'live', 'line'],
  ];
  const size: Line = ['coverSize', `${set}s in the cover`, 'cover', 'line'];
  const bound: Line = ['lowerBound', 'quick lower bound', 'bound', 'line'];
  const elements: Line = ['elements', `${element}s`, 'live', 'area'];
  // The matching bounds the number of sets, and says nothing of cost.
  const top = data.hasCosts
    ? [{ ...linesPanel(data, 150, costs), isCost: true }, linesPanel(data, 76, [size])]
    : [linesPanel(data, 190, [size, bound])];
  if (data.unit === 'commit' && data.series.position.length <= FEW_COMMITS)
    return [{ ...top[0], isLowest: true }];
  return [...top, linesPanel(data, 76, [elements]), churnPanel(data)];
}

function linesPanel(data: PageData, height: number, lines: Line[]): Panel {
  const { series, unit } = data;
  // Only the top panel names the point.
  const isTop = lines.length > 1;
  return {
    height,
    x: series.position,
    place: (index) => (isTop ? `${POSITION_WORDS[unit]} ${grouped(series.position[index])}` : ''),
    atRest: (point) => ({
      values: lines.map(([figure]) => point[figure]),
      place: isTop ? nameOfPoint(point, unit) : '',
    }),
    lines: lines.map(([figure, label, colour, shape]) => ({
      label: capitalized(label),
      colour,
      shape,
      values: series[figure],
    })),
  };
}

function churnPanel(data: PageData): Panel {
  const { churn, first, unit } = data;
  const sets = `${capitalized(data.words.set)}s`;
  const starts = [first, ...churn.end].map((end) => end + 1);
  const isSummed = churn.unitsPerBar > 1;
  const lines: PlottedSeries[] = [
    { label: `${sets} that entered`, colour: 'entered', values: churn.entered, shape: 'bars' },
    {
      label: `${sets} that left`,
      colour: 'left',
      values: churn.left.map((n) => -n),
      shape: 'bars',
    },
    { label: `Most in one ${unit}`, colour: 'ink', values: churn.largest, shape: 'dots' },
  ];
  return {
    height: 116,
    x: churn.end.map((end, bar) => (starts[bar] + end) / 2),
    place: (bar) =>
      `${POSITION_WORDS[unit]} ${isSummed ? `${grouped(starts[bar])} to ` : ''}${grouped(churn.end[bar])}`,
    atRest: () => ({
      values: [],
      place: `per ${isSummed ? counted(churn.unitsPerBar, unit) : unit}`,
    }),
    isLowest: true,
    lines: isSummed ? lines : lines.slice(0, 2),
  };
}
