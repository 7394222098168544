export const IS_LONG = process.env.COVERLOG_LONG === '1';

/** The seeds to try: the one in COVERLOG_SEED, or else a few, or many in the long mode. */
export function seedsToRun(quick: number, long: number) {
  const chosen = process.env.COVERLOG_SEED;
  if (chosen) return [chosen];
  return Array.from({ length: IS_LONG ? long : quick }, (_, seed) => String(seed));
}
