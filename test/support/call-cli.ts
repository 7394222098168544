import { vi } from 'vitest';
import { runProgram } from '../../src/cli/program.js';

let previous: Promise<unknown> = Promise.resolve();

/** As `runCli`, but in this process, which is far quicker. Calls take turns, and have no input. */
export function callCli(args: string[], cwd: string) {
  const call = previous.then(async () => {
    const output = { stdout: '', stderr: '' };
    const spies = (['stdout', 'stderr'] as const).map((stream) =>
      vi.spyOn(process[stream], 'write').mockImplementation((text) => {
        output[stream] += String(text);
        return true;
      }),
    );
    const home = process.cwd();
    process.chdir(cwd);
    const code = (await runProgram(args)) ?? 0;
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
    return { code, ...output };
  });
  previous = call;
  return call;
}
