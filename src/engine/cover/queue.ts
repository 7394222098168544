import type { Graph } from '../memory/graph.js';
import { Lane } from '../memory/layout.js';

/** The sets that need a look, each in one `Lane`. A lane is a ring, held by its first set. */
export class SetQueue {
  readonly #graph: Graph;

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  /** Puts a set at the back of a lane, unless it has a place in some lane already. */
  add(set: number, lane = Lane.Quick): void {
    if (this.#graph.sets.lane[set] === Lane.None) this.moveToBack(set, lane);
  }

  moveToFront(set: number, lane: Lane.Free | Lane.Quick): void {
    if (this.#firstOf(lane) === set) return;
    this.moveToBack(set, lane);
    this.#setFirst(lane, set);
  }

  moveToBack(set: number, lane: Lane): void {
    const { sets, totals } = this.#graph;
    this.remove(set);
    const first = this.#firstOf(lane) || set;
    const last = first === set ? set : sets.previousQueued[first];
    sets.nextQueued[last] = sets.previousQueued[first] = set;
    sets.previousQueued[set] = last;
    sets.nextQueued[set] = first;
    sets.lane[set] = lane;
    totals.queuedSets++;
    if (first === set) this.#setFirst(lane, set);
  }

  remove(set: number): void {
    const { sets, totals } = this.#graph;
    const lane = sets.lane[set];
    if (lane === Lane.None) return;
    const before = sets.previousQueued[set];
    const after = sets.nextQueued[set];
    sets.nextQueued[before] = after;
    sets.previousQueued[after] = before;
    sets.previousQueued[set] = sets.nextQueued[set] = 0;
    sets.lane[set] = Lane.None;
    totals.queuedSets--;
    if (this.#firstOf(lane) === set) this.#setFirst(lane, after === set ? 0 : after);
  }

  #firstOf(lane: Lane): number {
    const { heldSets } = this.#graph;
    if (lane === Lane.Free) return heldSets.firstFree;
    return lane === Lane.Quick ? heldSets.firstQuick : heldSets.firstSlow;
  }

  #setFirst(lane: Lane, set: number): void {
    const { heldSets, totals } = this.#graph;
    if (lane === Lane.Free) heldSets.firstFree = set;
    else if (lane === Lane.Quick) heldSets.firstQuick = set;
    else {
      heldSets.firstSlow = set;
      totals.savingsGoal = 0;
    }
  }
}
