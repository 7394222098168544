export { CoverError } from '../model/errors.js';
export type { CheckedUpdate } from '../model/update.js';
export { readCosts, type ReadCostsOptions } from './read-costs.js';
export { readInstance, type Instance } from './instance.js';
export {
  EXPORT_FORMATS,
  type ExportFormat,
  FORMATS,
  type Format,
  type ReadOptions,
  type ReadProgress,
  type Source,
} from './options.js';
export { readUpdates, type UpdateReader } from './reader.js';
export type { ReadSummary } from './read-counts.js';
export { writeInstance, type InstanceView } from './write.js';
