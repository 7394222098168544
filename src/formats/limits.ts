/** The longest line, CSV row or member of a JSON document, in UTF-16 code units. */
export const MAX_LINE_LENGTH = 32_000_000;

/** The most elements held in memory at once: safely below the 2²⁴ keys of a V8 Map. */
export const MAX_HELD_ELEMENTS = 10_000_000;

/** The most pairs of an element and a set that are held at once: 2 GB of integers. */
export const MAX_HELD_MEMBERSHIPS = 250_000_000;

/** The most pairs of a point and a site that reaches it. As lists of ids, they take 400 MB. */
export const MAX_PAIRS_IN_REACH = 50_000_000;

/** The most costs, or cases of JUnit reports, that are read at once. */
export const MAX_COSTS = 10_000_000;

/** The most files that a folder may hold, with those of its subfolders. */
export const MAX_FOLDER_FILES = 1_000_000;

/** The largest database of coverage.py that is piped or gzipped, and so must be held in memory. */
export const MAX_STREAMED_DATABASE_BYTES = 1_000_000_000;
