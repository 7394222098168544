import { byLine, type ParseContext, type Parser } from '../parsers/parser.js';

export const GO_MODE = /^mode: (set|count|atomic)$/;
const BLOCK = /^(.+):(\d+\.\d+,\d+\.\d+)\s+\d+\s+(\d+)$/;

/** A profile of `go test -coverprofile` is one set, of the blocks that ran. */
export function goParser({ cursor, out, coverage, setName }: ParseContext): Parser {
  return byLine(cursor, {
    line(untrimmed) {
      const text = untrimmed.trim();
      if (text === '' || text.startsWith('#') || GO_MODE.test(text)) return;
      const [, path, block, count] = BLOCK.exec(text) ?? [];
      if (path === undefined) throw cursor.expected('a block such as "a.go:3.10,5.2 1 1"', text);
      if (coverage.filter.wants(path) && Number(count) > 0)
        out.pair(cursor.id(`${path}:${block}`), cursor.id(setName));
    },
  });
}
