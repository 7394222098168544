import * as z from 'zod';
import { checkProof, planOffline, solve } from '../index.js';
import {
  costs,
  count,
  elements,
  goal,
  id,
  ids,
  limits,
  maybePoint,
  point,
  proof,
  update,
  updates,
} from './arguments.js';
import { LIMITS } from './limits.js';
import { Refusal } from './problems.js';
import * as results from './results.js';
import * as route from './route.js';

const { feed, history, invoke, pure, search, searching, upkeep, view, viewing, write } = route;
const [set, element, sets] = [id, id, ids];
const maybeNumber = z.number().optional();
const range = { from: maybePoint, to: maybePoint };

/** Every route under /v1, by the name of the library's call: its summary, arguments and result. */
export const ROUTES: Record<string, route.Route> = {
  insert: write('Add an element', { element, sets }, { options: { deleteAt: maybeNumber } }),
  delete: write('Remove an element', { element }),
  apply: write('Apply updates in one commit', { updates }),
  replace: write('Give a live element other sets', { element, sets }),
  put: write('Insert an element, or give it other sets', { element, sets }),
  addToSet: write('Add a set to the sets of each element', { set, elements: ids }),
  removeSet: write('Take a set from all its elements', { set }),
  setCosts: write('Give sets their costs', { costs }),
  pin: write('Keep a set in the cover', { set }),
  ban: write('Keep a set out of the cover', { set }),
  release: write("Lift a set's pin or ban", { set }),
  sync: write(
    'Make the live elements equal to these',
    { elements },
    {
      options: {
        only: ids.optional(),
        costs: costs.optional(),
        optimize: z.union([z.boolean(), z.strictObject(limits)]).optional(),
        tolerance: maybeNumber,
        dryRun: z.boolean().optional(),
      },
      run: sync,
    },
  ),
  tag: upkeep('Name a point', { name: z.string(), point: maybePoint }, results.tag),
  snapshot: upkeep('Take a snapshot now', {}, z.object({ seq: results.seq })),

  cover: view('The sets of the cover', {}, results.ids),
  stats: view('The sizes and cost of the cover and its instance', {}, results.stats),
  inCover: view('Whether a set is in the cover', { set }, results.flag),
  has: view('Whether an element is live', { element }, results.flag),
  setsOf: view("An element's sets", { element }, results.ids),
  coveredBy: view("An element's sets that are in the cover", { element }, results.ids),
  elementsOf: view("A set's live elements", { set }, results.ids),
  costOf: view("A set's cost", { set }, results.number),
  costs: view('The costs that were set', {}, results.numberById, {
    run: viewing((state) => Object.fromEntries(state.costs())),
  }),
  rules: view('The pinned sets and the banned ones', {}, results.rules),
  elements: view('The live elements', {}, results.ids),
  sets: view('The sets that hold a live element', {}, results.ids),
  uncovered: view('The elements whose sets are all banned', {}, results.ids),
  matching: view('The matched elements', {}, results.ids),
  inspect: view("The engine's own figures", {}, results.engine),
  // A long list does not fit in a URL.
  rank: view('The sets that hold these elements, best first', { elements: ids }, results.ids, {
    methods: ['GET', 'POST'],
  }),

  options: history('What the store was created with', {}, results.options, {
    run: ({ store }) => store.options,
  }),
  seqAt: history('The seq of a point', { point: maybePoint }, results.seq),
  summary: history('The cover and figures at a point', { point: maybePoint }, results.summary),
  diff: history('What differs between two points', { from: point, to: maybePoint }, results.diff),
  why: history('Why a set is in the cover', { set, point: maybePoint }, results.explanation, {
    run: (call) => call.views.inTurn(call.response, async () => invoke(call.store, call)),
  }),
  tags: history('The tags', {}, z.array(results.tag)),
  archives: history('The history that was moved out', {}, z.array(results.archive)),
  verify: history('Check the whole store', {}, results.verification, {
    options: { expectedHash: z.string().optional() },
    run: verify,
  }),
  commits: feed('The writes after a point', {}, results.commit, {
    options: { ...range, last: count.optional() },
  }),
  changes: feed('The events after a point', {}, results.event, {
    options: { ...range, element: id.optional(), set: id.optional() },
  }),

  optimize: upkeep('Search for a cheaper cover, and adopt it', {}, results.optimized, {
    options: limits,
    run: searching,
  }),
  prove: search('Prove a bound on the cost of every cover', {}, results.proof, {
    options: { ...limits, exact: z.boolean().optional() },
  }),
  checkProof: view('The bound that a proof shows', { proof }, results.number, {
    methods: ['POST'],
    run: checkSmallProof,
  }),
  choose: search('Choose sets for a budget or a share', {}, results.choice, { options: goal }),
  solve: pure('Cover an instance that is not stored', { elements }, results.solution, {
    options: {
      ...limits,
      ...goal,
      costs: costs.optional(),
      pinned: ids.optional(),
      banned: ids.optional(),
      seed: z.string().optional(),
    },
    run: (call) => searching(call, { solve }),
  }),
  planOffline: pure('Give inserts the seq of their delete', { updates }, z.array(update), {
    options: { afterSeq: count.optional() },
    run: (call) => invoke({ planOffline }, call),
  }),
};

function sync(call: route.Call): unknown {
  const { optimize } = call.options;
  if (!optimize) return invoke(call.store, call);
  const given: { timeMs?: number } = optimize === true ? {} : optimize;
  return call.search(given.timeMs, (signal) =>
    invoke(call.store, call, { optimize: { ...given, signal } }),
  );
}

function checkSmallProof(call: route.Call): unknown {
  const [given] = call.args;
  if (Buffer.byteLength(JSON.stringify(given)) > LIMITS.proofBytes) {
    const limit = `A proof may have at most ${LIMITS.proofBytes / 2 ** 10} KiB here.`;
    throw new Refusal('TOO_LARGE', `${limit} Check this one with coverlog prove --check.`);
  }
  const check = viewing((state) => checkProof(state, given));
  return call.search(undefined, () => check(call));
}

/** `verify` takes no signal, but it ends if its callback throws. */
function verify(call: route.Call): unknown {
  return call.search(undefined, (signal) =>
    invoke(call.store, call, { onProgress: () => signal.throwIfAborted() }),
  );
}
