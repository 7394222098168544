import { execSync } from 'node:child_process';
import { buildReleases } from './releases.js';

/** Tests that start processes run the compiled package. */
export default function build() {
  execSync('npm run --silent build', { stdio: 'inherit' });
  buildReleases();
}
