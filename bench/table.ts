type Cell = string | number;

/** Three significant digits, or whole numbers with separators. */
export function figure(value: number): string {
  const whole = Number.isInteger(value) || Math.abs(value) >= 100;
  return whole ? Math.round(value).toLocaleString('en-US') : value.toPrecision(3);
}

/** Prints a Markdown table, so that figures can go into the docs as they are. */
export function printTable(title: string, header: string[], rows: Cell[][]): void {
  const lines = [header, ...rows].map((row) =>
    row.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)),
  );
  const widths = header.map((_, at) => Math.max(3, ...lines.map((line) => line[at]?.length ?? 0)));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  console.log(`\n## ${title}\n`);
  for (const line of lines) {
    console.log(`| ${widths.map((width, at) => (line[at] ?? '').padEnd(width)).join(' | ')} |`);
  }
}
