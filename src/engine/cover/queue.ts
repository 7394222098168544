import type { Graph } from '../memory/graph.js';
import { Lane, Role } from '../memory/layout.js';
import { joinRing, leaveRing } from '../memory/lists.js';

/** The sets that need a look, each in one `Lane`. */
export class SetQueue {
  readonly #graph: Graph;

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  /** The set at the front of a lane, or 0. */
  first(lane: Lane): number {
    return this.#graph.totals.firstInLane[lane];
  }

  /**
   * Queues a set, unless it has a lane already. It goes to the front of its lane if it is outside the
   * cover, or is dear. So a dear set waits behind no cheap ones.
   */
  add(set: number, lane = Lane.Quick): void {
    const { role, lane: laneOf } = this.#graph.sets;
    const own = laneOf[set] || lane;
    if (role[set] === Role.Out || this.#isDear(set, this.first(own))) this.moveToFront(set, own);
    else if (laneOf[set] === Lane.None) this.moveToBack(set, lane);
  }

  moveToFront(set: number, lane: Lane): void {
    if (this.first(lane) === set) return;
    this.moveToBack(set, lane);
    this.#graph.totals.firstInLane[lane] = set;
  }

  moveToBack(set: number, lane: Lane): void {
    const { sets, totals } = this.#graph;
    this.remove(set);
    totals.firstInLane[lane] = joinRing(
      sets.previousQueued,
      sets.nextQueued,
      this.first(lane),
      set,
    );
    sets.lane[set] = lane;
    totals.queuedSets++;
  }

  remove(set: number): void {
    const { sets, totals } = this.#graph;
    const lane = sets.lane[set];
    if (lane === Lane.None) return;
    totals.firstInLane[lane] = leaveRing(
      sets.previousQueued,
      sets.nextQueued,
      this.first(lane),
      set,
    );
    sets.lane[set] = Lane.None;
    totals.queuedSets--;
  }

  /** Whether it costs more for each element than the cover does, and at least half what `first` does. */
  #isDear(set: number, first: number): boolean {
    const { sets, totals } = this.#graph;
    const price = sets.cost(set) / sets.degree[set];
    if (price <= totals.lowestPrice) return false;
    return first === 0 || 2 * price >= sets.cost(first) / sets.degree[first];
  }
}
