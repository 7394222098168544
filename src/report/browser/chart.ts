import { grouped } from '../../model/text.js';
import type { PageData } from '../data.js';
import { showAmount } from '../vocabulary.js';
import { make } from './dom.js';
import type { Panel, PlottedSeries, Readout } from './panels.js';
import { axis, axisLabels, colour, plot, WHOLE_STEPS } from './plot.js';
import type { Picks } from './picks.js';

/** Up to this many commits are each drawn as a dot. */
const MOST_DOTS = 40;

/** A panel lower than this has room to label only zero and its extremes. */
const LOW_PANEL = 120;
/** A window narrower than this gets smaller dots. */
const NARROW_PIXELS = 760;

function hasDots({ unit, first, last }: PageData): boolean {
  return unit === 'commit' && last - first < MOST_DOTS;
}

/** The positions at the charts' two edges. Dots need a margin. */
export function edgesOf(data: PageData): [left: number, right: number] {
  const margin = hasDots(data) ? Math.min(0.5, (data.last - data.first) / 12) : 0;
  return [data.first - margin, data.last + margin];
}

/** Draws one panel of the history, and its legend, at the end of `parent`. */
export function drawChart(parent: HTMLElement, panel: Panel, data: PageData, picks: Picks): uPlot {
  const showValuesAt = drawLegend(parent, panel, data, picks);
  const labelWidth = 8 * grouped(data.last).length;
  const options: Parameters<typeof plot>[2] = {
    // The right leaves room for half of the last label.
    padding: [8, Math.max(8, labelWidth / 2), panel.isLowest ? 0 : 8, 0],
    cursor: {
      y: false,
      points: { show: false },
      drag: { x: false, y: false },
      sync: { key: 'history' },
    },
    scales: {
      x: { time: false, range: edgesOf(data) },
      y: { range: (_, least, most) => [Math.min(0, least * 1.1), most > 0 ? most * 1.1 : 1] },
    },
    axes: [
      axis('across', {
        show: panel.isLowest === true,
        incrs: WHOLE_STEPS,
        space: 24 + labelWidth,
        values: (_, positions) => positions.map(grouped),
      }),
      axis('up', {
        ...(!panel.isCost && { incrs: WHOLE_STEPS }),
        ...(panel.height < LOW_PANEL && { splits: extremesOf(panel) }),
        values: (_, sizes) => axisLabels(sizes, panel.isCost ? data.words.unit : ''),
      }),
    ],
    series: [{}, ...panel.lines.map((line) => seriesOf(line, panel, data))],
    hooks: { setCursor: [({ cursor }) => showValuesAt(cursor.idx ?? undefined)] },
  };
  return plot(parent, panel.height, options, [panel.x, ...panel.lines.map(({ values }) => values)]);
}

/** The result shows the values at an index of the panel, or with none, those at the picked point. */
function drawLegend(
  parent: HTMLElement,
  panel: Panel,
  data: PageData,
  picks: Picks,
): (index?: number) => void {
  const place = make('span', 'place quiet');
  const slots = panel.lines.map(() => make('b'));
  const keys = panel.lines.map(({ colour, shape, label }, at) =>
    make('span', '', make('i', `key ${colour} ${shape}`), label, slots[at]),
  );
  parent.append(make('div', 'legend', ...keys, place));
  const readoutAt = (index: number): Readout => ({
    values: panel.lines.map(({ values }) => Math.abs(values[index])),
    place: panel.place(index),
  });
  const show = (index?: number): void => {
    const readout = index === undefined ? panel.atRest(picks.pointOf('picked')) : readoutAt(index);
    const texts = readout.values.map((value) =>
      panel.isCost ? showAmount(value, data.words) : grouped(value),
    );
    slots.forEach((slot, at) => (slot.textContent = texts[at] ?? ''));
    place.textContent = readout.place;
  };
  picks.watch(show);
  return show;
}

function extremesOf({ lines }: Panel): number[] {
  const values = lines.flatMap((line) => line.values);
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  // A label that is too near zero would overprint it.
  const hasRoom = (value: number): boolean => 5 * Math.abs(value) > most - least;
  return [...[least].filter(hasRoom), 0, ...[most].filter(hasRoom)];
}

function seriesOf(line: PlottedSeries, panel: Panel, data: PageData): uPlot.Series {
  const stroke = colour(line.colour);
  if (line.shape === 'bars') {
    const [paths, fill] = [barsOf(panel, data), colour(line.colour, 'c0')];
    return { stroke, width: 0, fill, paths, points: { show: false } };
  }
  if (line.shape === 'dots') {
    const filter = [...line.values.keys()].filter((bar) => line.values[bar] > 0);
    const points = {
      show: true,
      size: innerWidth < NARROW_PIXELS ? 1.5 : 3,
      width: 0,
      fill: stroke,
      filter,
    };
    return { stroke, paths: () => null, points };
  }
  // A size holds until the next change. Between dots or distant samples, a slope reads better.
  const isStepped = !hasDots(data) && panel.x.length === data.last - data.first + 1;
  return {
    stroke,
    // The cover's line is wider, so that it shows where another meets it.
    width: line.colour === 'cover' ? 2.25 : 1.25,
    points: { show: hasDots(data), size: line.colour === 'cover' ? 8 : 5, width: 0, fill: stroke },
    ...(isStepped ? { paths: uPlot.paths.stepped?.({ align: 1 }) } : { pxAlign: false }),
    ...(line.shape === 'area' && { fill: colour(line.colour, '1c') }),
  };
}

// uPlot's own bars would all be as narrow as the last one, which may be short.
function barsOf(panel: Panel, data: PageData): uPlot.Series.PathBuilder {
  const [left, right] = edgesOf(data);
  const share = Math.min(1, data.churn.unitsPerBar / (right - left));
  return (chart, series) => {
    const width = Math.max(1, Math.min(24 * devicePixelRatio, 0.7 * share * chart.bbox.width));
    const base = chart.valToPos(0, 'y', true);
    const fill = new Path2D();
    panel.x.forEach((position, bar) => {
      const top = chart.valToPos(chart.data[series][bar] ?? 0, 'y', true);
      fill.rect(chart.valToPos(position, 'x', true) - width / 2, base, width, top - base);
    });
    return { fill };
  };
}
