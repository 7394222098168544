import { isAbsolute, relative, sep } from 'node:path';

/** The path from `folder`, if it is an absolute path inside that folder. */
export function pathInside(folder: string, path: string): string | undefined {
  if (!isAbsolute(path)) return undefined;
  const rest = relative(folder, path).replaceAll(sep, '/');
  return rest === '' || rest.startsWith('../') || isAbsolute(rest) ? undefined : rest;
}

/** A source path as a person in the project's folder would write it. */
export function plainPath(path: string): string {
  return pathInside(process.cwd(), path) ?? path.replaceAll('\\', '/').replace(/^(\.\/)+/, '');
}
