import { join } from 'node:path';
import { type ReadOptions, readUpdates } from '../src/formats/index.js';
import type { CheckedUpdate } from '../src/model/update.js';

// docs/performance.md says where each file, and each figure below, comes from.

/** With the smallest mean cover of DynamicSetCover's four algorithms at epsilon 0.5. */
export const STREAMS = [
  { file: 'dynsc/dataset004.hgr', peerCover: 348.1 },
  { file: 'dynsc/dataset005.hgr', peerCover: 4.45 },
  { file: 'dynsc/dataset009.hgr', peerCover: 230.7 },
  { file: 'dynsc/dataset010.hgr', peerCover: 421.3 },
];

export const DIGG = 'dynmatch/munmun_digg.undo.0.1.seq';

interface StaticInstance {
  file: string;
  options?: ReadOptions;
  greedy: number;
  /** The best size known. */
  best: number;
  /** How far above that `solve` may end. */
  slack?: number;
}

export const INSTANCES: StaticInstance[] = [
  { file: 'orlib/scp41.txt', greedy: 41, best: 38 },
  { file: 'orlib/scpe1.txt', greedy: 5, best: 5 },
  { file: 'orlib/scpclr10.txt', greedy: 33, best: 25 },
  { file: 'orlib/scpcyc06.txt', greedy: 60, best: 60 },
  { file: 'orlib/rail516.txt', greedy: 156, best: 134, slack: 0.01 },
  { file: 'steiner/data.27', greedy: 19, best: 18 },
  { file: 'steiner/data.81', greedy: 65, best: 61 },
  { file: 'steiner/data.243', greedy: 211, best: 198 },
  { file: 'pace/exact_001.hgr', greedy: 244, best: 225 },
  { file: 'pace/exact_076.hgr', greedy: 148, best: 139 },
  { file: 'pace/bremen_subgraph_300.hgr', greedy: 98, best: 84 },
  { file: 'pace/exact_017.gr', greedy: 492, best: 428, slack: 0.01 },
  { file: 'hmetis/ISPD98_ibm01.hgr', greedy: 4768, best: 4445, slack: 0.01 },
  { file: 'fimi/retail.dat', options: { format: 'lines' }, greedy: 5103, best: 4696, slack: 0.01 },
  {
    file: 'fimi/retail.dat',
    options: { format: 'lines', transpose: true },
    greedy: 2427,
    best: 2342,
    slack: 0.01,
  },
  { file: 'snap/CollegeMsg.txt', greedy: 767, best: 749 },
  { file: 'coverage/lang-line.txt', options: { format: 'lines' }, greedy: 98, best: 98 },
];

export async function readAll(
  data: string,
  file: string,
  options?: ReadOptions,
): Promise<CheckedUpdate[]> {
  const batches = [];
  for await (const batch of readUpdates(join(data, file), options)) batches.push(batch);
  return batches.flat();
}
