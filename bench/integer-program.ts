import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import type { Auditor } from '../test/support/auditor.js';

/** The best cover that HiGHS finds in the time, or undefined. `folder` has the npm package `highs`. */
export async function coverByHighs(folder: string, auditor: Auditor, seconds: number) {
  const highs = await createRequire(join(resolve(folder), 'package.json'))('highs')();
  const sets = [...new Set([...auditor.live.values()].flat())];
  const names = new Map(sets.map((set, at) => [set, `x${at}`]));
  const model = [
    'Minimize',
    sets.map((set) => `${auditor.costOf([set])} ${names.get(set)}`).join('\n + '),
    'Subject To',
    ...[...auditor.live.values()].map(
      (row, at) => `r${at}: ${row.map((set) => names.get(set)).join('\n + ')} >= 1`,
    ),
    'Binary',
    ...names.values(),
    'End',
  ];
  const { Columns, Status } = highs.solve(model.join('\n'), { time_limit: seconds });
  const cover = sets.filter((set) => Columns[names.get(set)!]?.Primal > 0.5);
  return cover.length === 0 ? undefined : { cover, isOptimal: Status === 'Optimal' };
}
