import { execSync } from 'node:child_process';

/** Tests that start processes run the compiled package. Types are checked elsewhere. */
export default function build() {
  execSync('npm run --silent build -- --noCheck', { stdio: 'inherit' });
}
