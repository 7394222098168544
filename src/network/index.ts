export { CoverError } from '../model/errors.js';
export type { Message, ProcessorOptions, SetProcessor, Word } from './model.js';
export { Processor } from './processor.js';
export { Simulator } from './simulator.js';
export type { CostSummary, NetworkStats, SimulatorOptions, UpdateCost } from './simulator.js';
