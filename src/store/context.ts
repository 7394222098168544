import { Engine, ENGINE_VERSION } from '../engine/engine.js';
import type { SavedEngine } from '../model/contents.js';
import type { Settings } from '../model/settings.js';

/** A version of the engine. A release has only one, but tests of upgrading put in another. */
export interface EngineVersion {
  readonly version: number;
  create(settings: Settings, saved?: SavedEngine): Engine;
}

export const currentEngine: EngineVersion = {
  version: ENGINE_VERSION,
  create: (settings, saved) => new Engine(settings, saved),
};

/** What every part of an open store needs to know. */
export interface Context {
  readonly settings: Settings;
  /** The hash before the first row. */
  readonly genesis: string;
  readonly engine: EngineVersion;
  /** Events between state snapshots, if the caller chose. */
  readonly snapshotEvery: number | undefined;
  warn(message: string): void;
  /** Reports trouble in background work. It never throws, even if the caller's handler does. */
  warnSafely: (message: string) => void;
}
