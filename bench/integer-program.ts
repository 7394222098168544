import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { type ReadOptions, readInstance } from '../src/formats/index.js';
import { Auditor } from '../test/support/auditor.js';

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

export async function auditorOfFile(path: string, options?: ReadOptions) {
  const { elements, costs } = await readInstance(path, options);
  const auditor = new Auditor();
  for (const [element, sets] of elements) auditor.apply({ op: 'insert', element, sets });
  for (const [set, cost] of costs ?? []) auditor.apply({ op: 'cost', set, cost });
  return { elements, costs, auditor };
}

/** For `provedByHighs`, which runs it in a process of its own. */
export async function printHighs(
  folder: string,
  path: string,
  options: ReadOptions | null | undefined,
  seconds: number,
) {
  const { auditor } = await auditorOfFile(path, options ?? undefined);
  const found = await coverByHighs(folder, auditor, seconds);
  if (found === undefined) return;
  auditor.checkCover(found.cover);
  console.log(JSON.stringify({ cost: auditor.costOf(found.cover), isOptimal: found.isOptimal }));
}

/** What HiGHS makes of a file. It often overruns its limit, so it is stopped at twice that. */
export function provedByHighs(
  ...args: Parameters<typeof printHighs>
): { cost: number; isOptimal: boolean } | undefined {
  const script = `(await import(${JSON.stringify(import.meta.url)})).printHighs(...${JSON.stringify(args)})`;
  const { stdout, status, signal, stderr } = spawnSync(
    process.execPath,
    ['--input-type=module', '--eval', script],
    {
      encoding: 'utf8',
      timeout: 2000 * args[3],
    },
  );
  if (status !== 0 && signal === null) throw new Error(`HiGHS failed: ${stderr.slice(-500)}`);
  return stdout === '' ? undefined : JSON.parse(stdout);
}
