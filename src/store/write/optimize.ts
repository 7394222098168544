import { CoverError } from '../../model/errors.js';
import { NetChange } from '../../model/net-change.js';
import type { Settings } from '../../model/settings.js';
import { checkOption } from '../../model/validate.js';
import { mendCover } from '../../search/mend.js';
import {
  limitsOf,
  type OptimizeOptions,
  optimizeOptionsSchema,
  type SearchReport,
} from '../../search/options.js';
import { runSearch } from '../../search/run.js';
import type { WriteQueue } from './queue.js';
import type { WriteResult } from './apply.js';

/** If no smaller cover was found, nothing was logged, and `added` and `removed` are empty. */
export interface OptimizeResult extends WriteResult, SearchReport {
  coverSize: number;
}

/** Searches a copy of the instance, so that writes can go on, then adopts the result in its turn. */
export async function optimize(
  queue: WriteQueue,
  settings: Settings,
  given: OptimizeOptions,
  closing: AbortSignal,
): Promise<OptimizeResult> {
  const options = checkOption('options', optimizeOptionsSchema, given);
  if (settings.cover === 'matching') {
    throw new CoverError(
      'INVALID_OPTION',
      'A store with cover "matching" serves exactly the matched sets, so it cannot adopt a smaller ' +
        'cover. Use solve on its export, or a store with cover "compact".',
    );
  }
  const start = await queue.commit(({ engine }) =>
    Promise.resolve({ ...engine.extract(), stats: engine.stats() }),
  );
  const found = await runSearch(start.instance, start.cover, start.stats.lowerBound, {
    ...limitsOf(options),
    seed: `${settings.seed} ${start.stats.seq}`,
    signal: AbortSignal.any(options.signal ? [options.signal, closing] : [closing]),
  });

  return queue.commit((draft) => {
    const { engine } = draft;
    const isCurrent = engine.seq === start.stats.seq;
    let cover = found.cover.map((set) => start.setIds[set]);
    if (!isCurrent) cover = mendCover(engine.extract(), cover);
    const change = new NetChange();
    if (cover.length < engine.stats().coverSize) change.record(cover, engine.cover());
    const { added, removed } = change.result();
    if (removed.length > 0) draft.endOn({ added, removed });
    draft.end();
    const { seq, coverSize, lowerBound } = engine.stats();
    return Promise.resolve({
      seq,
      added,
      removed,
      coverSize,
      lowerBound: isCurrent ? found.lowerBound : lowerBound,
      steps: found.steps,
      stopped: found.stopped,
    });
  });
}
