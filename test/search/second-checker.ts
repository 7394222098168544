// A checker that follows "Writing a checker" in docs/proofs.md line by line, with big integers and
// no regard for speed. It imports nothing. It gives the bound, or throws.

/** Each element's sets, with costs and rules. */
export interface Plain {
  setsOf: Map<string, string[]>;
  costs: Map<string, number>;
  pinned: string[];
  banned: string[];
}

/** Amounts of cost are whole numbers of 10^-PLACES, which is fine enough for every double. */
const PLACES = 400;
const ONE = 10n ** BigInt(PLACES);
const sum = (values: bigint[]) => values.reduce((total, value) => total + value, 0n);
const min = (a: bigint, b: bigint) => (a < b ? a : b);
const max = (a: bigint, b: bigint) => (a > b ? a : b);
const gcd = (a: bigint, b: bigint): bigint => (b === 0n ? a : gcd(b, a % b));
const upTo = (value: bigint, unit: bigint) => ((max(value, 0n) + unit - 1n) / unit) * unit;
const areDifferent = (list: unknown[]) => new Set(list).size === list.length;

function must(condition: unknown): asserts condition {
  if (!condition) throw new Error('refused');
}

function whole(value: unknown): bigint {
  must(Number.isInteger(value) && (value as number) >= 0);
  return BigInt(value as number);
}

function exact(cost: number): bigint {
  const [, digit, rest = '', power] = /^(\d)\.?(\d+)?e(.*)$/.exec(cost.toExponential())!;
  return BigInt(digit + rest) * 10n ** BigInt(PLACES + Number(power) - rest.length);
}

export function secondCheck(plain: Plain, proof): number {
  const { pinned, banned } = plain;
  const cost = (set: string) => exact(plain.costs.get(set) ?? 1);
  const usable = (element: string) =>
    plain.setsOf.get(element)!.filter((set) => !banned.includes(set));
  must(/^10*$|^1e\+\d+$/.test(String(proof.scale)));
  const scale = exact(proof.scale) / ONE;

  const paid = new Map<string, bigint>();
  let groups: { sets: string[]; sum: bigint }[] = [];
  for (const [element, given] of Object.entries(proof.prices)) {
    const [price, sets] = [whole(given), usable(element)];
    if (price === 0n) continue;
    must(sets.length > 0 && !sets.some((set) => pinned.includes(set)));
    for (const set of sets) paid.set(set, (paid.get(set) ?? 0n) + price);
    const joined = groups.filter((group) => group.sets.some((set) => sets.includes(set)));
    groups = groups.filter((group) => !joined.includes(group));
    groups.push({
      sets: [...sets, ...joined.flatMap((group) => group.sets)],
      sum: price + sum(joined.map((group) => group.sum)),
    });
  }
  let lastPlace = ONE;
  for (const [set, amount] of paid) {
    must(amount * ONE <= scale * cost(set));
    while (cost(set) % lastPlace !== 0n) lastPlace /= 10n;
  }
  let total = sum(pinned.map(cost));
  for (const group of groups) {
    total += max(upTo((group.sum * ONE) / scale, lastPlace), group.sets.map(cost).reduce(min));
  }

  const listed: string[] = [];
  for (const { elements, sets, costs, replaced, nodes } of proof.parts ?? []) {
    const own = [...sets, ...replaced.map(([set]) => set)];
    listed.push(...own);
    must(costs.length === sets.length && elements.length > 0 && areDifferent(elements));
    sets.forEach((set, place) => must(whole(costs[place]) * ONE <= scale * cost(set)));
    for (const [set, place] of replaced) {
      must(whole(costs[place]) * ONE <= scale * cost(set));
      for (const element of elements) {
        must(!usable(element).includes(set) || usable(element).includes(sets[place]));
      }
    }
    const constraints = elements.map((element) => {
      must(usable(element).length > 0 && usable(element).every((set) => own.includes(set)));
      const coefficients = sets.map((set) => BigInt(usable(element).includes(set)));
      return { coefficients, need: 1n, isCut: false };
    });
    total += (treeBound(costs.map(whole), constraints, nodes) * ONE) / scale;
  }
  const named = [
    ...Object.keys(proof.prices),
    ...(proof.parts ?? []).flatMap((part) => part.elements),
  ];
  const known = new Set(named.flatMap(usable));
  must(areDifferent(listed) && listed.every((set) => known.has(set)));
  must(!listed.some((set) => pinned.includes(set) || banned.includes(set) || paid.has(set)));
  const bound = Number(`${total}e-${PLACES}`);
  must(bound >= (proof.bound ?? 0));
  return bound;
}

type Constraint = { coefficients: bigint[]; need: bigint; isCut: boolean };
type State = { fixed: ('free' | 'in' | 'out')[]; constraints: Constraint[]; bound: bigint };

function treeBound(costs: bigint[], first: Constraint[], nodes): bigint {
  const unit = costs.reduce(gcd, 0n) || 1n;
  // The last state is the current one, and the others wait.
  const open: State[] = [{ fixed: costs.map(() => 'free'), constraints: first, bound: 0n }];
  let lastTarget: bigint | undefined;
  for (const node of nodes) {
    const state = open.pop();
    const target = whole(node.target);
    must(state && target % unit === 0n && target <= (lastTarget ?? target));
    lastTarget = target;
    const ofSetsIn = (values: bigint[]) =>
      sum(values.filter((_, set) => state.fixed[set] === 'in'));
    let constraints = state.constraints
      .map((constraint) => ({
        ...constraint,
        need: constraint.need - ofSetsIn(constraint.coefficients),
      }))
      .filter(({ need }) => need > 0n)
      .map(({ coefficients, need, isCut }) => ({
        coefficients: coefficients.map((one, set) =>
          state.fixed[set] === 'free' ? min(one, need) : 0n,
        ),
        need,
        isCut,
      }));
    const close = () => must(node.cuts === undefined && node.branch === undefined);
    if (constraints.some(({ coefficients, need }) => sum(coefficients) < need)) {
      close();
      continue;
    }

    const prices: bigint[] = node.prices.map(whole);
    must(prices.length === constraints.length);
    const reduced = costs.map(
      (cost, set) => cost - sum(constraints.map((one, at) => one.coefficients[set] * prices[at])),
    );
    const least =
      ofSetsIn(costs) +
      sum(constraints.map(({ need }, at) => need * prices[at])) +
      sum(reduced.map((one) => min(one, 0n)));
    const bound = max(state.bound, upTo(least, unit));
    if (bound >= target) {
      close();
      continue;
    }

    if (node.cuts !== undefined) {
      must(open.length === 0);
      const cuts = node.cuts.map((cut) => derive(cut, constraints, costs.length));
      constraints = [...constraints.filter(({ isCut }, at) => !isCut || prices[at] > 0n), ...cuts];
    }
    const fixed = state.fixed.map((was, set) => {
      if (was !== 'free' || least + max(reduced[set], -reduced[set]) <= target - unit) return was;
      return reduced[set] > 0n ? 'out' : 'in';
    });
    // Step 2 has already taken these sets off the needs and cleared their coefficients.
    if (node.branch === undefined) {
      open.push({ fixed, constraints, bound });
    } else {
      must(fixed[Number(whole(node.branch))] === 'free');
      open.push({ fixed: fixed.with(node.branch, 'out'), constraints, bound });
      open.push({ fixed: fixed.with(node.branch, 'in'), constraints, bound });
    }
  }
  return open.map(({ bound }) => bound).reduce(min, lastTarget ?? 0n);
}

function derive({ halve, clique }, constraints: Constraint[], setCount: number): Constraint {
  const list: number[] = clique ?? halve;
  must(
    areDifferent(list) &&
      list.every((one) => whole(one) < (clique ? setCount : constraints.length)),
  );
  const sets = Array.from({ length: setCount }, (_, set) => set);
  if (clique) {
    const pairs = constraints.map(({ coefficients }) =>
      sets.filter((set) => coefficients[set] > 0n).join(),
    );
    for (const a of list) for (const b of list) must(a >= b || pairs.includes(`${a},${b}`));
    const coefficients = sets.map((set) => BigInt(list.includes(set)));
    return { coefficients, need: BigInt(list.length - 1), isCut: true };
  }
  const half = (of: (constraint: Constraint) => bigint) =>
    (sum(list.map((at) => of(constraints[at]))) + 1n) / 2n;
  return {
    coefficients: sets.map((set) => half(({ coefficients }) => coefficients[set])),
    need: half(({ need }) => need),
    isCut: true,
  };
}
