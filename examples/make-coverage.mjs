// Writes coverage/: the line coverage of a made-up web shop's tests on two days, and how long each
// test takes. Each line is an element, and its sets are the tests that run it.
import { mkdirSync, writeFileSync } from 'node:fs';
import seedrandom from 'seedrandom';

// Each source file, and the names of its unit tests.
const UNIT = {
  auth: 'login logout password-reset tokens',
  cart: 'add-item merge quantities remove-item',
  checkout: 'address confirm guest receipt',
  payments: 'cards refunds retries webhooks',
  pricing: 'coupons currency rounding tax',
  search: 'filters paging ranking typos',
  shipping: 'labels rates tracking zones',
};
// Wider and slower tests, and the source files that each runs.
const WIDE = {
  'api/account': 'auth checkout',
  'api/basket': 'cart pricing',
  'api/catalogue': 'search pricing',
  'api/delivery': 'shipping checkout',
  'api/invoices': 'payments pricing',
  'api/orders': 'checkout payments',
  'api/saved-carts': 'cart auth',
  'api/stock': 'search shipping',
  'e2e/browse': 'search cart pricing',
  'e2e/buy-as-guest': 'cart pricing checkout payments shipping',
  'e2e/buy-as-member': 'auth cart checkout payments shipping',
  'e2e/return-an-order': 'auth payments shipping',
};
const FUNCTIONS = 10;
const LINES_PER_FUNCTION = 6;

const random = seedrandom('shop');
const range = (length) => Array.from({ length }, (_, index) => index);
const linesOf = (index) => range(4).map((line) => 3 + index * LINES_PER_FUNCTION + line);

/** A test runs the first function of each of its files, and `share` of the others. */
function makeTest(files, share, seconds) {
  const runs = files.map((file) => {
    const functions = range(FUNCTIONS).filter((index) => index === 0 || random() < share);
    return [file, functions.flatMap(linesOf)];
  });
  return { runs: new Map(runs), seconds: Math.round(seconds * (0.4 + 1.2 * random())) };
}

const tests = new Map();
for (const [file, names] of Object.entries(UNIT)) {
  for (const name of names.split(' ')) tests.set(`${file}/${name}`, makeTest([file], 0.45, 4));
}
for (const [name, files] of Object.entries(WIDE)) {
  tests.set(name, makeTest(files.split(' '), 0.5, name.startsWith('e2e') ? 45 : 10));
}

const pathOf = (name) => `test/${name}.test.ts`;
const write = (name, lines) =>
  writeFileSync(new URL(`coverage/${name}`, import.meta.url), `${lines.flat(2).join('\n')}\n`);
const lcov = () =>
  [...tests].map(([name, { runs }]) =>
    [...runs].map(([file, lines]) => [
      `TN:${pathOf(name)}`,
      `SF:src/${file}.ts`,
      ...lines.map((line) => `DA:${line},1`),
      'end_of_record',
    ]),
  );

mkdirSync(new URL('coverage', import.meta.url), { recursive: true });
write('monday.lcov', lcov());

// On Tuesday search gains a line. Payments gains a function that only the test of refunds runs,
// and that test now also does all that the test of webhooks does.
const [refunds, webhooks] = ['refunds', 'webhooks'].map(
  (name) => tests.get(`payments/${name}`).runs,
);
const lines = [...refunds.get('payments'), ...webhooks.get('payments'), ...linesOf(FUNCTIONS)];
refunds.set(
  'payments',
  [...new Set(lines)].sort((one, other) => one - other),
);
for (const { runs } of tests.values()) runs.get('search')?.splice(4, 0, 7);
write('tuesday.lcov', lcov());

const durations = [...tests].map(([name, { seconds }]) => `${pathOf(name)},${seconds}`);
write('durations.csv', ['test,seconds', durations]);
