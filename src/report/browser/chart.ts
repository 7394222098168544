import { grouped } from '../../model/text.js';
import type { PageData } from '../data.js';
import { make } from './dom.js';
import { Legend } from './legend.js';
import type { PlottedSeries, Panel } from './panels.js';
import type { Selection } from './selection.js';

const FONT = '12px system-ui, sans-serif';
const WHOLE_STEPS = Array.from({ length: 16 }, (_, power) =>
  [1, 2, 5].map((step) => step * 10 ** power),
).flat();
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 });

/** Draws a panel and its legend at the end of `parent`. It follows the width and colour scheme. */
export function drawChart(
  parent: HTMLElement,
  panel: Panel,
  data: PageData,
  selection: Selection,
): uPlot {
  const legend = new Legend(panel);
  selection.watch(() => legend.pick(data.points[selection.picked]));
  const holder = make('div', 'chart');
  parent.append(legend.element, holder);
  const size = (): { width: number; height: number } => ({
    width: holder.clientWidth,
    height: panel.height,
  });
  const chart = new uPlot(
    {
      ...size(),
      // The right leaves room for half of the last seq's label.
      padding: [8, Math.max(24, 4 * grouped(data.to).length), panel.isBars ? 0 : 8, 0],
      legend: { show: false },
      cursor: {
        y: false,
        points: { show: false },
        drag: { x: false, y: false },
        sync: { key: 'seq' },
      },
      scales: {
        x: { time: false, range: [data.from, data.to] },
        y: { range: (_, least, most) => [Math.min(0, least * 1.08), Math.max(1, most * 1.08)] },
      },
      axes: axesOf(panel, data),
      series: [{}, ...panel.lines.map((line) => seriesOf(line, panel, data))],
      hooks: { setCursor: [({ cursor }) => legend.hover(cursor.idx ?? undefined)] },
    },
    [panel.x, ...panel.lines.map(({ values }) => values)],
    holder,
  );
  new ResizeObserver(() => chart.setSize(size())).observe(holder);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => chart.redraw());
  return chart;
}

function colour(name: string, alpha = ''): () => string {
  return () => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim() + alpha;
}

function axesOf(panel: Panel, { to }: PageData): uPlot.Axis[] {
  const shared = {
    font: FONT,
    stroke: colour('quiet'),
    incrs: WHOLE_STEPS,
    ticks: { show: false },
  };
  const showSize = (size: number): string => (size < 10_000 ? grouped(size) : compact.format(size));
  return [
    {
      ...shared,
      show: panel.isBars === true,
      size: 30,
      gap: 12,
      space: 24 + 8 * grouped(to).length,
      grid: { show: false },
      values: (_, seqs) => seqs.map(grouped),
    },
    {
      ...shared,
      size: 46,
      space: 24,
      grid: { stroke: colour('rule'), width: 1 },
      values: (_, sizes) => sizes.map((size) => showSize(Math.abs(size))),
    },
  ];
}

function seriesOf(line: PlottedSeries, panel: Panel, { from, to, churn }: PageData): uPlot.Series {
  const shared = { stroke: colour(line.colour), points: { show: false } };
  if (line.shape === 'bars') {
    // uPlot would size every bar like the last one, which may be short.
    const share = Math.min(1, churn.eventsPerBar / (to - from));
    const paths: uPlot.Series.PathBuilder = (chart, series) => {
      const width = Math.max(1, Math.min(40, 0.75 * share * chart.bbox.width));
      const base = chart.valToPos(0, 'y', true);
      const fill = new Path2D();
      panel.x.forEach((seq, bar) => {
        const top = chart.valToPos(chart.data[series][bar] ?? 0, 'y', true);
        fill.rect(chart.valToPos(seq, 'x', true) - width / 2, base, width, top - base);
      });
      return { fill };
    };
    return { ...shared, width: 0, fill: colour(line.colour, 'c0'), paths };
  }
  if (line.shape === 'dots') {
    const filter = [...line.values.keys()].filter((bar) => line.values[bar] > 0);
    const points = { show: true, size: 3, width: 0, fill: colour(line.colour), filter };
    return { ...shared, paths: () => null, points };
  }
  // A size holds until the next event. Between distant samples, a slope is the better guess.
  const hasEverySeq = panel.x.length === to - from + 1;
  return {
    ...shared,
    // The cover's line is wider, so that it shows where the bound meets it.
    width: line.colour === 'cover' ? 2.25 : 1.25,
    ...(hasEverySeq ? { paths: uPlot.paths.stepped?.({ align: 1 }) } : { pxAlign: false }),
    ...(line.shape === 'area' && { fill: colour(line.colour, '26') }),
  };
}
