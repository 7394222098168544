import { counted } from '../../model/text.js';
import type { PageData } from '../data.js';
import { showId } from '../wording.js';
import { drawChart, edgesOf } from './chart.js';
import { byId, make } from './dom.js';
import { panelsOf } from './panels.js';
import type { Picks } from './picks.js';

/** A press that moves further than this is a drag. */
const DRAG_PIXELS = 5;
/** A press this near a tag picks the tag. */
const SNAP_PIXELS = 5;

/** How many points each key moves by. */
const KEY_MOVES: Partial<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -20,
  PageUp: 20,
  Home: -Infinity,
  End: Infinity,
};

/** The stack of charts, which is also the control that picks points. */
export function showTimeline(data: PageData, picks: Picks): void {
  const timeline = byId('timeline');
  const plots = panelsOf(data).map((panel) => drawChart(timeline, panel, data, picks).over);
  const mark = (className: string, position: number): HTMLElement =>
    placed(make('div', className), position, data);

  for (const plot of plots) {
    const [span, baseline, picked] = ['span', 'mark baseline', 'mark picked'].map((name) =>
      make('div', name),
    );
    const tags = data.tags.map(({ position }) => mark('mark tagged', position));
    plot.append(span, ...tags, baseline, picked);
    picks.watch(() => {
      const [earlier, later] = picks.inOrder().map((end) => picks.pointOf(end).position);
      placed(baseline, picks.pointOf('baseline').position, data);
      placed(picked, picks.pointOf('picked').position, data);
      placed(span, earlier, data);
      span.style.width = `${percentAcross(later, data) - percentAcross(earlier, data)}%`;
    });
    followPointer(plot, data, picks);
  }
  labelTags(plots[0], data);
  if (picks.points.length <= data.last - data.first) {
    plots[plots.length - 1].append(...picks.points.map(({ position }) => mark('tick', position)));
  }

  timeline.addEventListener('keydown', (event) => {
    const move = KEY_MOVES[event.key];
    if (move === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    picks.moveBy(event.shiftKey ? 'baseline' : 'picked', move);
  });
  picks.watch(() => {
    const { position, coverSize } = picks.pointOf('picked');
    timeline.ariaValueNow = String(position);
    timeline.ariaValueText = `${picks.nameOf('picked')}, ${counted(coverSize, data.words.set)}`;
  });
}

function percentAcross(position: number, data: PageData): number {
  const [left, right] = edgesOf(data);
  return (100 * (position - left)) / (right - left);
}

function placed(element: HTMLElement, position: number, data: PageData): HTMLElement {
  element.style.left = `${percentAcross(position, data)}%`;
  return element;
}

function followPointer(plot: HTMLElement, data: PageData, picks: Picks): void {
  const [leftEdge, rightEdge] = edgesOf(data);
  const positionAt = (x: number): number => {
    const { left, width } = plot.getBoundingClientRect();
    const perPixel = (rightEdge - leftEdge) / width;
    const exact = leftEdge + Math.max(0, Math.min(width, x - left)) * perPixel;
    const distance = (tag: { position: number }): number =>
      Math.abs(tag.position - exact) / perPixel;
    const near = data.tags.filter((tag) => distance(tag) <= SNAP_PIXELS);
    return (
      near.sort((one, other) => distance(one) - distance(other))[0]?.position ?? Math.round(exact)
    );
  };
  let press: { x: number; isDrag: boolean } | undefined;
  plot.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    press = { x: event.clientX, isDrag: false };
    plot.setPointerCapture(event.pointerId);
  });
  plot.addEventListener('pointermove', (event) => {
    if (press === undefined) return;
    if (!press.isDrag && Math.abs(event.clientX - press.x) > DRAG_PIXELS) {
      press.isDrag = true;
      picks.moveTo('baseline', positionAt(press.x));
    }
    if (press.isDrag) picks.moveTo('picked', positionAt(event.clientX));
  });
  plot.addEventListener('pointerup', (event) => {
    if (press?.isDrag !== false) return;
    picks.moveTo(event.shiftKey ? 'baseline' : 'picked', positionAt(event.clientX));
  });
  plot.addEventListener('lostpointercapture', () => (press = undefined));
}

/** Names as many tags above the plot as fit side by side, the latest first. */
function labelTags(plot: HTMLElement, data: PageData): void {
  if (data.tags.length === 0) return;
  plot.closest('.chart')?.classList.add('under-tags');
  const labels = data.tags
    .toReversed()
    .map(({ name, position }) =>
      placed(make('bdi', 'tag tag-label', showId(name)), position, data),
    );
  plot.append(...labels);
  new ResizeObserver(() => {
    // Each is centred on its line, but no further out than the plot's edge.
    for (const label of labels) {
      const [at, width] = [label.offsetLeft, label.offsetWidth];
      const left = Math.max(0, Math.min(plot.clientWidth - width, at - width / 2));
      label.style.translate = `${left - at}px`;
    }
    const boxes = labels.map((label) => label.getBoundingClientRect());
    let edge = Infinity;
    boxes.forEach(({ left, right }, at) => {
      labels[at].classList.toggle('crowded', right > edge);
      if (right <= edge) edge = left - 4;
    });
  }).observe(plot);
}
