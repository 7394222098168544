import { counted, grouped } from '../../model/text.js';
import type { PageData } from '../data.js';
import { showId } from '../wording.js';
import { drawChart } from './chart.js';
import { byId, make } from './dom.js';
import { panelsOf } from './panels.js';
import type { Selection } from './selection.js';

/** A press that moves further than this is a drag. One this near a tag means the tag. */
const SLACK_PIXELS = 5;

const KEY_STEPS: Partial<Record<string, number>> = {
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
export function showTimeline(data: PageData, selection: Selection): void {
  const timeline = byId('timeline');
  const plots = panelsOf(data).map((panel) => drawChart(timeline, panel, data, selection).over);
  const mark = (className: string, seq: number): HTMLElement =>
    placed(make('div', className), seq, data);

  for (const plot of plots) {
    const [span, baseline, picked] = ['span', 'mark baseline', 'mark picked'].map((name) =>
      make('div', name),
    );
    plot.append(span, ...data.tags.map(({ seq }) => mark('mark tag', seq)), baseline, picked);
    selection.watch(() => {
      const [earlier, later] = selection.inOrder().map((end) => selection.seqOf(end));
      placed(baseline, selection.seqOf('baseline'), data);
      placed(picked, selection.seqOf('picked'), data);
      placed(span, earlier, data);
      span.style.width = `${(100 * (later - earlier)) / (data.to - data.from)}%`;
    });
    followPointer(plot, data, selection);
  }
  labelTags(plots[0], data);
  if (data.points.length <= data.to - data.from) {
    plots[plots.length - 1].append(...data.points.map(({ seq }) => mark('tick', seq)));
  }

  timeline.addEventListener('keydown', (event) => {
    const step = KEY_STEPS[event.key];
    if (step === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    selection.moveBy(event.shiftKey ? 'baseline' : 'picked', step);
  });
  selection.watch(() => {
    const { seq, coverSize } = data.points[selection.picked];
    timeline.ariaValueNow = String(seq);
    timeline.ariaValueText = `seq ${grouped(seq)}, ${counted(coverSize, 'set')}`;
  });
}

function placed(element: HTMLElement, seq: number, { from, to }: PageData): HTMLElement {
  element.style.left = `${(100 * (seq - from)) / (to - from)}%`;
  return element;
}

function followPointer(plot: HTMLElement, data: PageData, selection: Selection): void {
  const seqAt = (x: number): number => {
    const { left, width } = plot.getBoundingClientRect();
    const perPixel = (data.to - data.from) / width;
    const seq = data.from + Math.max(0, Math.min(width, x - left)) * perPixel;
    const distance = (tag: { seq: number }): number => Math.abs(tag.seq - seq) / perPixel;
    const near = data.tags.filter((tag) => distance(tag) <= SLACK_PIXELS);
    return near.sort((one, other) => distance(one) - distance(other))[0]?.seq ?? Math.round(seq);
  };
  let press: { x: number; isDrag: boolean } | undefined;
  plot.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    press = { x: event.clientX, isDrag: false };
    plot.setPointerCapture(event.pointerId);
  });
  plot.addEventListener('pointermove', (event) => {
    if (press === undefined) return;
    if (!press.isDrag && Math.abs(event.clientX - press.x) > SLACK_PIXELS) {
      press.isDrag = true;
      selection.moveToSeq('baseline', seqAt(press.x));
    }
    if (press.isDrag) selection.moveToSeq('picked', seqAt(event.clientX));
  });
  plot.addEventListener('pointerup', (event) => {
    if (press?.isDrag !== false) return;
    selection.moveToSeq(event.shiftKey ? 'baseline' : 'picked', seqAt(event.clientX));
  });
  plot.addEventListener('lostpointercapture', () => (press = undefined));
}

/** Names as many tags above the plot as fit side by side, the latest first. */
function labelTags(plot: HTMLElement, data: PageData): void {
  if (data.tags.length === 0) return;
  plot.closest('.chart')?.classList.add('tagged');
  const labels = data.tags.toReversed().map(({ name, seq }) => {
    const label = placed(make('bdi', 'tag-label', showId(name)), seq, data);
    // It slides from starting at its line to ending at it, and so stays inside the plot.
    label.style.translate = `-${label.style.left}`;
    return label;
  });
  plot.append(...labels);
  new ResizeObserver(() => {
    const boxes = labels.map((label) => label.getBoundingClientRect());
    let edge = Infinity;
    boxes.forEach(({ left, right }, at) => {
      labels[at].classList.toggle('crowded', right > edge);
      if (right <= edge) edge = left - 4;
    });
  }).observe(plot);
}
