/** The longest id, in UTF-16 code units. */
export const MAX_ID_LENGTH = 4096;

/** The most sets that one element may name. */
export const MAX_SETS_PER_ELEMENT = 1_000_000;

/** The longest seed, tag, note or idempotency key, in UTF-16 code units. */
export const MAX_LABEL_LENGTH = 4096;

/** The most elements of one instance, and the most sets. */
export const MAX_INSTANCE_IDS = 2 ** 26 - 1;
