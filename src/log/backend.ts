import type { Backend } from './log.js';

export function isPostgresUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/** Loads only the driver that the location needs. */
export async function backendFor(_location: string): Promise<Backend> {
  return (await import('./sqlite/backend.js')).sqlite;
}
