// The entry point `coverlog/engine`: the engine in memory, with the policy that a store's writes follow.
export type { Costs, Rules } from '../model/cost.js';
export { CoverError, type CoverErrorCode } from '../model/errors.js';
export type { CoverView, EngineReport, Stats } from '../model/reader.js';
export type { CoverOptions } from '../model/settings.js';
export type { CoverChange, Id, Ids, Update, UpdateInput } from '../model/update.js';
export { DynamicCover } from './dynamic-cover.js';
export { planOffline } from './plan-offline.js';
