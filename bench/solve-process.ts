import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { CLI } from './measure.js';

const REPORT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

/** What `coverlog solve --json` prints, with its time and peak memory: ours, or an earlier release's. */
export function solveInProcess(args: string[], baseline?: string) {
  const cli = baseline === undefined ? CLI : join(baseline, 'dist/bin/coverlog.js');
  const start = performance.now();
  const output = execFileSync(
    process.execPath,
    ['--import', REPORT_PEAK, cli, 'solve', ...args, '--json'],
    { encoding: 'utf8', maxBuffer: Infinity, stdio: 'pipe' },
  );
  const seconds = (performance.now() - start) / 1000;
  const [answer, kilobytes] = output.trim().split('\n');
  return { ...JSON.parse(answer), seconds, megabytes: Number(kilobytes) / 1024 };
}
