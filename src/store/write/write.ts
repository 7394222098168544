import type { Engine } from '../../engine/engine.js';
import type { CoverChange, CoverShift } from '../../model/update.js';
import type { WriteOptions } from '../options.js';
import type { Step } from '../record/events.js';

/** What a write did, once it is durable. */
export interface WriteResult extends CoverChange {
  /** The seq of its last event; or the head, if it needed none. */
  seq: number;
}

/** A write with checked input. If its transaction is tried again, its methods are called again. */
export interface Write {
  readonly options: WriteOptions;
  /** What the caller asked for, item by item. A keyed retry must repeat this and `stream`. */
  readonly request: Iterable<unknown>;
  /** `request` as format 1 hashed it, if that differs, so that old keys still match. */
  readonly formerRequest?: Iterable<unknown>;
  /** Slow work that needs no lock. It runs in the write's turn, and must only read the engine. */
  prepare?(engine: Engine): Promise<void>;
  /** The steps that do it, given the state at the time. It may refuse, and changes nothing. */
  plan(engine: Engine): readonly Step[];
  /** Further steps, which can be read only once and may be too many to hold in memory. */
  readonly stream?: AsyncIterable<readonly Step[]>;
  /**
   * Given the engine after the steps, and their net change to the cover, it may choose another
   * cover to end on. That is amended into the last event, or is an `adopt` if there was none.
   */
  finish?(
    engine: Engine,
    change: CoverChange,
  ): CoverShift | undefined | Promise<CoverShift | undefined>;
  /** Called now and then with the number of steps done. */
  readonly onProgress?: (steps: number) => void;
}

/** Where a write's steps go: to a draft of the log, or in a dry run to an engine alone. */
export interface Recording {
  readonly engine: Engine;
  run(step: Step): CoverShift;
  endOn(shift: CoverShift): void;
  /** Whether it must be given a `pause` before the next step. */
  readonly needsPause: boolean;
  pause(): Promise<void>;
}
