/**
 * A static set cover instance. Element i is in the sets `members[offsets[i]]` to
 * `members[offsets[i + 1] - 1]`, which are numbered from 0 to `setCount - 1`, with no repeats.
 */
export interface NumberedInstance {
  setCount: number;
  offsets: Int32Array;
  members: Int32Array;
}
