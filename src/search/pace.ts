/** A computation that pauses often, so that its caller can share the thread or give up on it. */
export type Task<Result = void> = Generator<void, Result, void>;

/** Work is counted in list entries visited. This much takes well under a millisecond, yet hides the cost of pausing. */
const WORK_PER_PAUSE = 5000;
/** What a move costs beyond the list entries that it visits. */
const WORK_PER_STEP = 60;
const INDEXES_PER_RANGE = 256;

/** Counts work and steps, never time, and says when a task should pause. */
export class Pace {
  /** List entries visited so far. */
  spent = 0;
  /** Moves of a local search so far. */
  steps = 0;
  maxSteps: number;
  #pauseAt = WORK_PER_PAUSE;

  constructor(maxSteps = Infinity) {
    this.maxSteps = maxSteps;
  }

  get hasStepsLeft(): boolean {
    return this.steps < this.maxSteps;
  }

  spend(work: number): void {
    this.spent += work;
  }

  /** Counts a move. A pause is due after the last one that is allowed. */
  step(): void {
    this.spent += WORK_PER_STEP;
    if (++this.steps >= this.maxSteps) this.#pauseAt = 0;
  }

  /** True once for each stretch of work. */
  pauseIsDue(): boolean {
    if (this.spent < this.#pauseAt) return false;
    this.#pauseAt = this.spent + WORK_PER_PAUSE;
    return true;
  }

  /** Visits 0 to `count - 1`. A visit returns its work, unless that is constant. */
  *each(count: number, visit: (index: number) => number | void): Task {
    for (let index = 0; index < count;) {
      index = this.#visitUntilPause(index, count, visit);
      if (this.pauseIsDue()) yield;
    }
  }

  /** As `each`, for the hottest loops: a visit takes a range of indexes, without its end. */
  *eachRange(count: number, visit: (from: number, to: number) => number | void): Task {
    for (let from = 0; from < count; from += INDEXES_PER_RANGE) {
      const to = Math.min(count, from + INDEXES_PER_RANGE);
      this.spend(to - from + (visit(from, to) ?? 0));
      if (this.pauseIsDue()) yield;
    }
  }

  // Apart from `each`, since a loop runs slower inside a generator.
  #visitUntilPause(from: number, count: number, visit: (index: number) => number | void): number {
    let index = from;
    do this.spend(1 + (visit(index++) ?? 0));
    while (index < count && this.spent < this.#pauseAt);
    return index;
  }
}

/** A task that takes turns with others. */
export interface Strand {
  task: Task;
  /** The work that it may do in each round. */
  share: number;
  /** The work that it has done, which `takeTurns` counts. */
  spent?: number;
}

/** Runs strands in turn, each for its share of the work, until all have ended. */
export function* takeTurns(strands: readonly Strand[], pace: Pace): Task {
  let running = strands.map((strand) => ({ strand, credit: 0, isDone: false }));
  for (; running.length > 0; running = running.filter(({ isDone }) => !isDone)) {
    for (const turn of running) {
      turn.credit += Math.max(1, turn.strand.share);
      while (turn.credit > 0 && !turn.isDone) {
        const before = pace.spent;
        turn.isDone = turn.strand.task.next().done === true;
        turn.credit -= Math.max(1, pace.spent - before);
        turn.strand.spent = (turn.strand.spent ?? 0) + pace.spent - before;
        yield;
      }
    }
  }
}

/** Runs a task until it ends, or until `isOver` says so at one of its pauses. */
export function* until(isOver: () => boolean, task: Task): Task {
  while (!isOver() && !task.next().done) yield;
}

/** Runs a task to its end, with no pause. */
export function complete<Result>(task: Task<Result>): Result {
  for (;;) {
    const { done, value } = task.next();
    if (done) return value;
  }
}
