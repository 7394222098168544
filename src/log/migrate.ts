import { type Kysely, type Migration, Migrator, type MigratorProps } from 'kysely';

/** Runs the migrations that a database lacks. The caller holds its lock and its transaction. */
export async function migrate<Tables>(
  db: Kysely<Tables>,
  migrations: Record<string, Migration>,
  options: Partial<MigratorProps> = {},
): Promise<void> {
  const provider = { getMigrations: () => Promise.resolve(migrations) };
  const { error } = await new Migrator({ db, provider, ...options }).migrateToLatest();
  if (error !== undefined) throw error;
}
