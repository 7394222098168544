import { counted } from '../../model/text.js';
import type { Curve, PageData } from '../data.js';
import { capitalized, showAmount } from '../vocabulary.js';
import { showShare } from '../wording.js';
import { byId, make } from './dom.js';
import { axis, axisLabels, colour, plot, WHOLE_STEPS } from './plot.js';

/** With more points than this, their dots would run together. */
const MOST_DOTS = 60;

/** The share of the elements that is covered, against the cost so far. */
export function showCurve(
  { sets, cost, covered, elements }: Curve,
  { hasCosts, words }: PageData,
): void {
  const readout = make('span', 'place quiet');
  const describe = (at: number): void => {
    const price = hasCosts ? `, ${words.cost} ${showAmount(cost[at], words)}` : '';
    readout.textContent = `${counted(sets[at], words.set)}${price}: ${showShare(covered[at], elements)}`;
  };
  const key = make(
    'span',
    '',
    make('i', 'key cover line'),
    `${capitalized(words.element)}s covered`,
  );
  const parent = byId('curve');
  parent.append(make('div', 'legend', key, readout));
  const last = sets.length - 1;
  const dots = { show: last <= MOST_DOTS, size: 5, width: 0, fill: colour('cover') };
  const options: Parameters<typeof plot>[2] = {
    padding: [10, 16, 0, 0],
    cursor: { y: false, drag: { x: false, y: false } },
    scales: { x: { time: false, range: [0, cost[last] || 1] }, y: { range: [0, 100] } },
    axes: [
      axis('across', {
        space: 60,
        values: (_, costs) => axisLabels(costs, hasCosts ? words.unit : ''),
        ...(!hasCosts && { incrs: WHOLE_STEPS }),
      }),
      axis('up', { incrs: [25], values: (_, shares) => shares.map((share) => `${share}%`) }),
    ],
    series: [{}, { stroke: colour('cover'), fill: colour('cover', '1c'), width: 2, points: dots }],
    hooks: { setCursor: [({ cursor }) => describe(cursor.idx ?? last)] },
  };
  plot(parent, 190, options, [cost, covered.map((count) => (100 * count) / elements)]);
  parent.append(
    make('p', 'quiet axis-title', capitalized(hasCosts ? words.cost : `${words.set}s`)),
  );
  describe(last);
}
