/** What one server will take on. docs/server.md states these. */
export const LIMITS = {
  bodyBytes: 32 * 2 ** 20,
  /** For all bodies together, from their arrival until their answers. */
  allBodiesBytes: 64 * 2 ** 20,
  /** All requests wait while a proof is checked. */
  proofBytes: 256 * 2 ** 10,
  /** The arrays and objects in a body: how deep they may lie, and how many there may be. */
  nesting: 16,
  containers: 2_500_000,
  /** How long a request's headers may take, and how long its body may fall silent. */
  stallMs: 10_000,
  searchMs: 60_000,
  searchesAtOnce: 2,
  feedsAtOnce: 128,
  /** How long a feed's client may leave it unread. */
  feedStallMs: 60_000,
  pastReadsAtOnce: 128,
  /** How long a read waits for the store to reach its `minSeq`. */
  minSeqMs: 2000,
  /** How long a server that is stopping waits for slow clients. */
  graceMs: 5000,
};

export type Limits = typeof LIMITS;
