import { readFileSync } from 'node:fs';

export const readPage = (file: string) =>
  readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8');

/** The text of each of a page's examples in this language. */
export const examplesOf = (file: string, language: string) =>
  [...readPage(file).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(
    (match) => match[1],
  );
