import type { Task } from './call-stack.js';
import type { SetState } from './set-state.js';

export type Flag = 0 | 1;

/** Requests that a set answers from its own state. Only these may go to several sets at once. */
export interface Queries {
  level(): [level: number];
  /** As `level`, but a member of the group answers −1. */
  levelOutside(group: string): [level: number];
  /** The element has this level and owner. It is strong unless `hint` is the owner too. */
  assign(element: string, level: number, owner: string, hint: string): void;
  /** Take the element from the sender, if at its level and outside the group. */
  offer(element: string, group: string): [taken: Flag];
  match(element: string, level: number): void;
  unmatch(): void;
  /** The sender has put the element in D(e). */
  setAside(element: string): void;
  tally(group: string): [member: Flag, strong: number, weak: number, queued: number];
  /** Leave the group for level −1. */
  drop(): [owned: number];
  /** The element is in W(e). A leader and its serial number name one census of W(e). */
  enlist(element: string, leader: string, serial: number): void;
  /** How many elements of W(e) does this set hold? */
  crowd(): [elements: number];
  /** How many other elements of W(e) meet this one, and have this set as their least common set? */
  meets(element: string): [elements: number];
}

/** Requests that pass control: the set makes calls of its own before it replies. */
export interface Commands {
  /** Handle the group of an element that this set evicted. */
  lead(element: string, level: number): void;
  handOverStrong(probes: number): [weak: number];
  settle(): void;
  /** Cases 2 and 4. */
  riseAndSample(): void;
  enlistWeak(leader: string, serial: number): void;
  countConflicts(): [conflicting: number];
  /** Case 3(a). */
  sampleConflict(): [tried: Flag];
  /** Case 3(b). */
  sampleWeak(group: string, skipConflicting: Flag): void;
  /** Rise to the level for an element that is being tried. */
  raise(element: string, level: number): [risen: number, oldLevel: number, evicted?: string];
  freezeCrowd(): void;
  /** The update is ending: reinsert what waits. */
  flush(): void;
}

export type Requests = Queries & Commands;
export type Reply<Kind extends keyof Requests> = ReturnType<Requests[Kind]>;

export function* ask<Kind extends keyof Requests>(
  set: string,
  kind: Kind,
  ...words: Parameters<Requests[Kind]>
): Task<Reply<Kind>> {
  const [reply] = yield { to: [set], kind, words };
  return reply as unknown as Reply<Kind>;
}

export function* askAll<Kind extends keyof Queries>(
  sets: readonly string[],
  kind: Kind,
  ...words: Parameters<Queries[Kind]>
): Task<Reply<Kind>[]> {
  return (yield { to: sets, kind, words }) as unknown as Reply<Kind>[];
}

/** Asks for work that may evict a match, and leaves a trail for `flush` to follow. */
export function delegate<Kind extends keyof Requests>(
  self: SetState,
  set: string,
  kind: Kind,
  ...words: Parameters<Requests[Kind]>
): Task<Reply<Kind>> {
  self.trail.add(set);
  return ask(set, kind, ...words);
}
