import type { RelaxedKernel, RelaxedPart } from './bounds/relaxed-kernel.js';
import type { Instance, PartProof, ProofNode } from './check/format.js';
import { MAX_PROOF_WORK, ProofChecker } from './check/proof.js';
import type { TreeChecker } from './check/tree.js';
import { countOf, listAt } from './model/lists.js';
import type { OpenProblem } from './model/problem.js';
import type { Task } from './pace.js';

/** A proof whose elements and sets are still numbers. */
export interface NumberedProof {
  bound: number;
  scale: number;
  /** By element of the instance. */
  prices: Float64Array;
  parts: PartProof<number>[];
}

/** A kept proof stops growing here, safely below what `checkProof` accepts. */
const FULL = 0.9 * MAX_PROOF_WORK;

/** Puts what a search proves before the checker as it grows. Nodes are kept only on request. */
export class Prover {
  readonly #instance: Instance;
  readonly #problem: OpenProblem;
  readonly #checker: ProofChecker;
  readonly #keepsNodes: boolean;
  readonly #trees = new Map<RelaxedPart, { tree: TreeChecker; proof: PartProof<number> }>();

  private constructor(instance: Instance, problem: OpenProblem, keepsNodes: boolean) {
    this.#instance = instance;
    this.#problem = problem;
    this.#checker = new ProofChecker(instance, problem.scale);
    this.#keepsNodes = keepsNodes;
  }

  static *of(instance: Instance, problem: OpenProblem, keepsNodes = false): Task<Prover> {
    const prover = new Prover(instance, problem, keepsNodes);
    yield* prover.#checker.takeForced();
    return prover;
  }

  get isFull(): boolean {
    return this.#keepsNodes && this.#checker.work > FULL;
  }

  /** In ticks: the better of what the part's tree and its relaxation prove. */
  boundOf(part: RelaxedPart): number {
    return Math.max(this.#trees.get(part)?.tree.bound ?? 0, part.relaxation.bound);
  }

  *submit(kernel: RelaxedKernel, part: RelaxedPart, node: ProofNode): Task {
    if (!this.#trees.has(part)) {
      const proof = this.#describe(kernel, part);
      this.#trees.set(part, { tree: yield* this.#checker.open(proof), proof });
    }
    const { tree, proof } = this.#trees.get(part)!;
    if (!this.#keepsNodes) return yield* tree.read(node);
    // The search may end while the checker is among the cuts. The prices have counted by then, so they stay.
    const place = proof.nodes.push({ target: node.target, prices: node.prices }) - 1;
    yield* tree.read(node);
    proof.nodes[place] = node;
  }

  /** Each part goes in with its tree or with its prices, whichever prove more. */
  *conclude(kernel: RelaxedKernel | undefined): Task<NumberedProof> {
    const { elements, scale } = this.#problem;
    const prices = new Float64Array(countOf(this.#instance));
    kernel?.prices.forEach((price, element) => (prices[elements[element]] = price));
    const counted = [];
    for (const part of kernel?.parts ?? []) {
      const { relaxation } = part;
      if (this.boundOf(part) > relaxation.bound) counted.push(this.#trees.get(part)!);
      else part.elements.forEach((one, at) => (prices[elements[one]] = relaxation.prices[at]));
    }
    const trees = counted.map(({ tree }) => tree);
    const bound = yield* this.#checker.conclude(prices, trees);
    return { bound, scale, prices, parts: counted.map(({ proof }) => proof) };
  }

  #describe({ setsOf, replacements }: RelaxedKernel, part: RelaxedPart): PartProof<number> {
    const sets = [...part.sets];
    const places = new Map(sets.map((set, place) => [set, place]));
    const replaced = new Map<number, number>();
    for (const element of part.elements) {
      for (const set of listAt(setsOf, element)) {
        if (replacements[set] !== set) replaced.set(set, places.get(replacements[set])!);
      }
    }
    const elements = Array.from(part.elements, (element) => this.#problem.elements[element]);
    return { elements, sets, costs: [...part.costs], replaced: [...replaced], nodes: [] };
  }
}
