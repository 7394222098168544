import { grouped } from '../../model/text.js';
import { make } from './dom.js';

// What the history's charts and the curve share.

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** Gaps between the labels of an axis that counts things. */
export const WHOLE_STEPS = Array.from({ length: 16 }, (_, power) =>
  [1, 2, 5].map((step) => step * 10 ** power),
).flat();

/** Draws a chart at the end of `parent`. It follows the width and the colour scheme. */
export function plot(
  parent: HTMLElement,
  height: number,
  options: Omit<uPlot.Options, 'width' | 'height'>,
  columns: uPlot.AlignedData,
): uPlot {
  const holder = make('div', 'chart');
  parent.append(holder);
  const size = (): { width: number; height: number } => ({ width: holder.clientWidth, height });
  const chart = new uPlot({ ...size(), legend: { show: false }, ...options }, columns, holder);
  new ResizeObserver(() => chart.setSize(size())).observe(holder);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => chart.redraw());
  return chart;
}

/** `name` is a colour in style/colours.css, and `alpha` two hexadecimal digits. */
export function colour(name: string, alpha = ''): () => string {
  return () => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim() + alpha;
}

export function axis(direction: 'across' | 'up', options: uPlot.Axis): uPlot.Axis {
  const grid = { show: direction === 'up', stroke: colour('rule'), width: 1 };
  const room = direction === 'up' ? { size: 50, space: 26 } : { size: 30, gap: 10 };
  const font = '12px system-ui, sans-serif';
  return { font, stroke: colour('quiet'), ticks: { show: false }, grid, ...room, ...options };
}

/** Short labels, all in one style. */
export function axisLabels(values: number[], unit = ''): string[] {
  const isSmall = values.every((value) => Math.abs(value) < 10_000);
  const label = (size: number): string =>
    isSmall ? grouped(Number(size.toPrecision(6))) : compact.format(size);
  return values.map((value) => label(Math.abs(value)) + unit);
}
