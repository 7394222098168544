import { writeFileSync } from 'node:fs';
import { callCli } from '../support/call-cli.js';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

export const jsonl = (updates) => `${updates.map((update) => JSON.stringify(update)).join('\n')}\n`;

/** A scratch folder holding `files`, and ways to run the command line in it. */
export function session(files: Record<string, string | Buffer> = {}) {
  const path = scratch();
  const write = (name: string, content: string | Buffer) => writeFileSync(path(name), content);
  for (const [name, content] of Object.entries(files)) write(name, content);
  const run = (line: string, input?: string) =>
    input === undefined
      ? callCli(line.split(' '), path())
      : runCli(line.split(' '), { cwd: path(), input });
  const json = async (line: string) => JSON.parse((await run(`${line} --json`)).stdout);
  const transcript = async (...lines: string[]) => {
    let text = '';
    for (const line of lines) {
      const { code, stdout, stderr } = await run(line);
      text += `$ ${line}\n${stderr.replace(/^(?=.)/gm, '! ')}${stdout}${code === 0 ? '' : `exit ${code}\n`}`;
    }
    return text.replace(/\d{4}-\S+Z/g, 'TIME').replace(/\b[0-9a-f]{64}\b/g, 'HASH');
  };
  return { path, write, run, json, transcript };
}

/** LCOV for tests, each given as the lines that it runs in each file. */
export const lcov = (tests: Record<string, Record<string, number[]>>) =>
  Object.entries(tests)
    .flatMap(([name, files]) =>
      Object.entries(files).map(
        ([file, lines]) =>
          `TN:${name}\nSF:${file}\n${lines.map((line) => `DA:${line},1\n`).join('')}end_of_record\n`,
      ),
    )
    .join('');
