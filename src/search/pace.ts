/** A computation that pauses often, so that its caller can share the thread or give up on it. */
export type Task<Result = void> = Generator<void, Result, void>;

/** In list entries visited: well under a millisecond, yet enough to hide the cost of pausing. */
const WORK_PER_PAUSE = 20_000;

/** Counts work, never time, and says when a task should pause. */
export class Pace {
  #spent = 0;
  #pauseAt = WORK_PER_PAUSE;

  get spent(): number {
    return this.#spent;
  }

  spend(work: number): void {
    this.#spent += work;
  }

  /** True once for each stretch of work. */
  pauseIsDue(): boolean {
    if (this.#spent < this.#pauseAt) return false;
    this.#pauseAt = this.#spent + WORK_PER_PAUSE;
    return true;
  }

  /** Visits 0 to `count - 1`. A visit returns its work, unless that is constant. */
  *each(count: number, visit: (index: number) => number | void): Task {
    for (let index = 0; index < count; index++) {
      this.spend(1 + (visit(index) ?? 0));
      if (this.pauseIsDue()) yield;
    }
  }
}
