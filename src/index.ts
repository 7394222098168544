export { planOffline } from './policy/plan-offline.js';
export type { Elements } from './model/elements.js';
export type { Costs, Rules } from './model/cost.js';
export { CoverError, type CoverErrorCode } from './model/errors.js';
export type { CoverView, EngineReport, Stats } from './model/reader.js';
export type { CoverOptions } from './model/settings.js';
export type { CoverChange, Id, Ids, Update, UpdateInput } from './model/update.js';
export type { Choice } from './search/covers/choose.js';
export { checkProof } from './search/check/check-proof.js';
export type { Certificate, ExactProof } from './search/check/format.js';
export type { Weights } from './search/goal.js';
export type { OptimizeOptions, SearchProgress } from './search/options.js';
export { type Solution, solve, type SolveOptions } from './search/solve.js';
export type { Commit } from './store/read/commits.js';
export type { Diff } from './store/read/diff.js';
export type { ChangesOptions, CommitsOptions } from './store/read/subscription.js';
export type { Explanation } from './store/read/why.js';
export type { Archive } from './store/snapshots/archive-record.js';
export type { CoverEvent } from './store/record/events.js';
export type { ArchiveOptions, BackupOptions, History, Tag } from './store/history.js';
export { openHistory, openStore } from './store/open.js';
export type { OptimizeResult } from './store/write/optimize.js';
export type {
  AutoOptimizeOptions,
  AutoOptimizeReport,
  ConnectOptions,
  StoreOptions,
  WriteOptions,
} from './store/options.js';
export type { ChooseOptions } from './store/read/choose.js';
export type { ExactProveOptions, ExactResult, Proof, ProveOptions } from './store/read/prove.js';
export type { Point } from './store/read/points.js';
export type { Store } from './store/store-api.js';
export type { SyncOptions } from './store/write/sync.js';
export type { Summary } from './store/read/summary.js';
export type { Verification, VerifyOptions } from './store/upkeep/verify.js';
export type { WriteResult } from './store/write/write.js';
