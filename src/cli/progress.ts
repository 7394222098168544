/** A line on standard error that shows how far a long command has come. */
export interface Progress {
  /** `fraction` is undefined when the total is not known. */
  update(fraction: number | undefined, detail: string): void;
  stop(): void;
}

const DELAY_MS = 300;

/** Shows nothing unless standard error is a terminal and the work takes a noticeable time. */
export async function startProgress(): Promise<Progress> {
  if (!process.stderr.isTTY) return { update: () => {}, stop: () => {} };
  const { default: cliProgress } = await import('cli-progress');
  const bar = new cliProgress.SingleBar({
    stream: process.stderr,
    clearOnComplete: true,
    linewrap: true,
    barsize: 24,
    format: (options, { progress }, { detail, known }: { detail: string; known: boolean }) =>
      known
        ? `[${cliProgress.Format.BarFormat(progress, options)}] ${Math.floor(progress * 100)}% ${detail}`
        : detail,
  });
  const showFrom = performance.now() + DELAY_MS;
  return {
    update(fraction, detail) {
      const payload = { detail, known: fraction !== undefined };
      if (bar.isActive) bar.update(fraction ?? 0, payload);
      else if (performance.now() >= showFrom) bar.start(1, fraction ?? 0, payload);
    },
    stop: () => bar.stop(),
  };
}
