/** Ends a `switch` that must name every kind. A kind that it misses is a compile error here. */
export function unhandled(kind: never): never {
  throw new Error(`Unhandled kind: ${JSON.stringify(kind)}`);
}
