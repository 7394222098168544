import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../../dist/bin/coverlog.js', import.meta.url));

/** Starts the command line as a process. `done` gives its exit code and output. */
export function startCli(args: string[], { cwd = undefined as string | undefined } = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {});
  const done = new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on('close', (code) => resolve({ code, ...output })),
  );
  return { child, output, done };
}

export function runCli(args: string[], { cwd = undefined as string | undefined, input = '' } = {}) {
  const { child, done } = startCli(args, { cwd });
  child.stdin.end(input);
  return done;
}
