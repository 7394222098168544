// Every kind of message: its name, its words as arguments, and the words of its reply.
import type { Procedure } from './call-stack.js';

export type Flag = 0 | 1;

/** What came of a search for an heir. */
export const enum Outcome {
  /** The paper calls such an element weak. */
  NoHeir,
  Taken,
  /** The heir rose and sampled, which may have changed everything nearby. */
  HeirRose,
}

/** Requests that a set answers from its own state. Only these may go to several sets at once. */
export interface Queries {
  level(): [level: number];
  /** As `level`, but a member of the group answers −1. */
  levelOutside(group: string): [level: number];
  setOwner(element: string, level: number, owner: string): void;
  /** Take the element, if at its level and outside the group. */
  offer(element: string, group: string): [taken: Flag];
  /** Put the sender in P(e). */
  addCandidate(element: string): void;
  match(element: string, level: number): void;
  unmatch(): [waiting: number];
  /** The sender is putting the element in D(e). */
  setAside(element: string): void;
  /** The counts of a member of the group. A set that has left it answers level −1. */
  tally(group: string): [level: number, owned: number, waiting: number];
  descend(): [waiting: number];
}

/** Requests that pass control: the set makes calls of its own before it replies. */
export interface Commands {
  /** To an element's home, from its former owner if it has one. */
  place(element: string): void;
  /** To an element's home, from its owner. */
  handOver(element: string, group: string): [outcome: Outcome];
  announce(): [announced: Flag];
  /** Place again the elements that wait in this set. */
  reinsert(): void;
  /** Cases 2, 3 and 4, for one member of the group. */
  handleCrowded(group: string): void;
  /** Rise to the level of an element that was drawn. */
  raise(element: string, level: number): [owned: number, evicted?: string];
  /** Handle the group of an element that this set evicted. */
  lead(element: string): void;
}

export type Requests = Queries & Commands;
export type Reply<Kind extends keyof Requests> = ReturnType<Requests[Kind]>;

export function* ask<Kind extends keyof Requests>(
  set: string,
  kind: Kind,
  ...words: Parameters<Requests[Kind]>
): Procedure<Reply<Kind>> {
  const [reply] = yield { to: [set], kind, words };
  return reply as unknown as Reply<Kind>;
}

export function* askAll<Kind extends keyof Queries>(
  sets: readonly string[],
  kind: Kind,
  ...words: Parameters<Queries[Kind]>
): Procedure<Reply<Kind>[]> {
  return (yield { to: sets, kind, words }) as unknown as Reply<Kind>[];
}
