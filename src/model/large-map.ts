// A Map whose keys keep being deleted and added throws near 8.4 million keys.
const SHARD_SIZE = 1 << 22;
const MIN_SWEEP = 1024;

/**
 * A map from ids that stands up to churn at any size. Deleted keys stay until a sweep, because a
 * `Map` takes linear time to delete and add the same key over and over. It keeps no order.
 */
export class LargeMap<Value> {
  size = 0;
  #shards = [new Map<string, Value | undefined>()];
  #deletes = 0;

  get(key: string): Value | undefined {
    for (const shard of this.#shards) {
      const value = shard.get(key);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  set(key: string, value: Value): void {
    const shard = this.#shardOf(key);
    if (shard.get(key) === undefined) this.size++;
    shard.set(key, value);
  }

  delete(key: string): void {
    const shard = this.#shardOf(key);
    if (shard.get(key) === undefined) return;
    shard.set(key, undefined);
    if (++this.#deletes > --this.size + MIN_SWEEP) this.#sweep();
  }

  *[Symbol.iterator](): Generator<[string, Value]> {
    for (const shard of this.#shards) {
      for (const entry of shard) if (entry[1] !== undefined) yield entry as [string, Value];
    }
  }

  keys(): string[] {
    return Array.from(this, ([key]) => key);
  }

  #shardOf(key: string): Map<string, Value | undefined> {
    const shards = this.#shards;
    if (shards[shards.length - 1].size === SHARD_SIZE) shards.push(new Map());
    let at = 0;
    while (at < shards.length - 1 && !shards[at].has(key)) at++;
    return shards[at];
  }

  #sweep(): void {
    const swept = new LargeMap<Value>();
    for (const [key, value] of this) swept.set(key, value);
    this.#shards = swept.#shards;
    this.#deletes = 0;
  }
}
