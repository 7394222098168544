/** The longest pause before the second try. It doubles with each try, up to `maxPauseMs`. */
const FIRST_PAUSE_MS = 8;

export interface Patience {
  /** Whether an error is worth another try. */
  shouldRetry: (error: unknown) => boolean;
  /** How long to go on trying, from the first failure. */
  waitMs: number;
  maxPauseMs: number;
}

/**
 * Repeats `attempt` until it succeeds or the time is up, and then throws its last error. There is
 * always a second try, since a connection may have died long ago, while it was idle. Pauses are
 * random, so that rival processes do not keep colliding.
 */
export async function retry<Result>(
  attempt: () => Result | Promise<Result>,
  { shouldRetry, waitMs, maxPauseMs }: Patience,
): Promise<Result> {
  let deadline = Infinity;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, maxPauseMs)) {
    try {
      return await attempt();
    } catch (error) {
      if (performance.now() >= deadline || !shouldRetry(error)) throw error;
      deadline = Math.min(deadline, performance.now() + waitMs);
    }
    await new Promise((resolve) => setTimeout(resolve, Math.random() * pauseMs));
  }
}
