const EACH_TEST = 'with one file for each test';

/** Formats that are known but not read, by how they start, each with the way to a format that is. */
const FOREIGN: [pattern: RegExp, advice: string][] = [
  [
    /^\s*(<[?!][^]*?)?<phpunit\b[^>]*schema\.phpunit\.de\/coverage/,
    `it is PHPUnit's coverage XML, which names the tests of each line. Make a table of all its files with\n  xmlstarlet sel -T -t -m //_:covered -v 'concat(//_:file/@path, "/", //_:file/@name, ":", ../@nr, "|", @by)' -n FILE… > lines.csv\nand read that with --no-header --delimiter '|'`,
  ],
  [
    /^\s*(<[?!][^]*?)?<mutations\b/,
    `it is PIT's report of mutants. Run PIT with fullMutationMatrix, so that it names every killer. Make a table with\n  xmlstarlet sel -T -t -m '//mutation[killingTests != ""]' -v 'concat(position(), "|", killingTests)' -n FILE > mutants.csv\nand read that with --format csv-rows --no-header --delimiter '|'`,
  ],
  [
    /^\s*<[^]*?(<report\b[^]*<(sessioninfo|package|group)\b|JACOCO)/,
    `it is JaCoCo's coverage XML. Convert it to LCOV, ${EACH_TEST}, as \`reportgenerator -reporttypes:lcov\` does`,
  ],
  [
    /^\s*(<[?!][^]*?)?<(coverage|CoverageSession)\b/,
    `it is coverage XML, such as Cobertura's. Have the tool write LCOV, ${EACH_TEST}, or convert with \`reportgenerator -reporttypes:lcov\`. From coverage.py, give its .coverage file`,
  ],
  [
    /^\s*(<[?!][^]*?)?<testsuites?\b/,
    'it is JUnit XML, which has the times of tests but not what they cover. Pass it as --costs, beside the coverage',
  ],
  [
    /^\s*(<[?!][^]*?)?<(graphml|gexf)\b|^\s*(strict\s+)?(di)?graph\s*(\w+\s*|"[^"\n]*"\s*)?[{[]\s/,
    'it is a graph in GraphML, GEXF, GML or DOT. Save it as an edge list, as `write_edgelist(g, path, data=False)` of NetworkX does, and pass --format edges',
  ],
  [/^\s*<(!doctype\s+html|html[\s>])/i, 'it is a web page. Download the raw file'],
  [/^\s*<\?xml\s/, 'it is XML. Convert it to a table with the columns element and set'],
  [
    /^\s*\{\s*"[^"\n]*"\s*:\s*\{[^]*"statementMap"\s*:/,
    `it is Istanbul's coverage JSON. Ask for LCOV, ${EACH_TEST}: the reporter is called lcovonly in Jest, Vitest, nyc and c8`,
  ],
  [
    /^\s*[[{][^]*"(type"\s*:\s*"Feature(Collection)?"|lat(itude)?"\s*:\s*"?-?\d)/,
    'it is a file of points. Say how far a site reaches, as with --within 25km',
  ],
  [
    /^\s*\{[^]*"(durations|distances)"\s*:\s*\[\s*\[/,
    'it is a matrix of distances or travel times. Say how far a site reaches, as with --within 25km or --within 15min',
  ],
  [
    /^\s*\{\s*"total"\s*:\s*\{\s*"lines"/,
    `it is Istanbul's summary of coverage. Ask for LCOV, ${EACH_TEST}: the reporter is called lcovonly`,
  ],
  [
    /^\s*\{\s*"result"\s*:\s*\[\s*\{\s*"scriptId"/,
    `it is V8's raw coverage. Convert it to LCOV, ${EACH_TEST}, with \`c8 report --reporter=lcovonly\``,
  ],
  [
    /^\s*\{\s*"data"\s*:\s*\[\s*\{\s*"files"/,
    `it is the coverage JSON of llvm-cov. Ask for LCOV, ${EACH_TEST}, with \`llvm-cov export -format=lcov\``,
  ],
  [
    /^\s*-:\s+0:Source:|^\s*\{[^]*"(gcc_version|gcovr\/format_version)"\s*:\s*"/,
    `it is the coverage of gcov. Make LCOV of it, ${EACH_TEST}, with \`lcov --capture\` or \`gcovr --lcov\``,
  ],
  [
    /^\s*\{\s*"[^"\n]*"\s*:\s*\{\s*"coverage"\s*:\s*\{/,
    `it is SimpleCov's result set. Have the gem simplecov-lcov write LCOV, ${EACH_TEST}`,
  ],
  [
    /^\s*(\w+\s*=\s*)?(\{\s*('[^'\n]*'|\d+)\s*:\s*([[({]|set\()|\[\s*(\{\s*['\d]|\(|\[\s*'|set\()|\{\s*"[^"\n]*"\s*:\s*(\{\s*(\d|'|"[^"\n]*"\s*[,}])|\())|^\s*\w+\s*=\s*[[{]/,
    'it is Python, not JSON. Write it with `json.dump(data, file, default=list)`',
  ],
  [
    /^%%MatrixMarket/,
    'it is a Matrix Market file. Remove its comments and its line of sizes. Then pass --format edges for a graph, or --delimiter " " --no-header --element-column 1 --set-column 2 if rows are elements and columns are sets',
  ],
  [
    /^(c\b.*\n|\n)*p\s+w?cnf\s/,
    'it is a formula in DIMACS CNF. If no literal is negative, drop the header, any weights and each last 0, and pass --format lines --transpose',
  ],
  [
    /^(c\b.*\n|\n)*p\s+(sp|max|min)\s/,
    'it is a DIMACS network. Keep the two ends from each line that starts with "a", and pass --format edges',
  ],
  [
    /^NAME\b.*\n(.*\n){0,2}ROWS\s*\n|^(\\.*\n|\n)*(minimi[sz]e|min)\b[^]*\n\s*(subject to|s\.t\.|st)\s/i,
    'it is a linear program, in MPS or LP form. Write a table with a row for each nonzero: its constraint as element, its variable as set, and its cost',
  ],
];

/** Enough to know a format by, and little enough to bound the work of the patterns. */
const START_LENGTH = 4096;

/** What a text is and how to convert it, if it is in a known format that cannot be read. */
export function describeForeign(text: string): string | undefined {
  const start = text.slice(0, START_LENGTH);
  const advice = FOREIGN.find(([pattern]) => pattern.test(start))?.[1];
  return advice && `${advice}.`;
}
