import { CoverError } from '../../model/errors.js';
import type { NumberedInstance } from '../../model/instance.js';

/** An instance whose elements may each need any number of chosen sets. Without `needs`, each needs one. */
export interface Instance extends NumberedInstance {
  needs?: Int32Array;
}

/**
 * Prices on elements, such that no usable set's elements are priced above `scale` times its cost.
 * So every cover costs at least the pinned sets, plus the sum of the prices over `scale`.
 */
export interface Certificate {
  /** A power of ten. */
  scale: number;
  /** Whole numbers, by element. Those with no price are left out. The object has no prototype. */
  prices: Record<string, number>;
}

/** A certificate for the easy elements, and a search tree for each hard part. See docs/proofs.md. */
export interface ExactProof extends Certificate {
  /** The claim: no cover costs less. */
  bound: number;
  parts: PartProof[];
}

export interface PartProof<Name = string> {
  elements: Name[];
  sets: Name[];
  /** For each of `sets`, a whole number that is at most `scale` times its cost. */
  costs: number[];
  /** Each other set of these elements, with the place in `sets` of one that serves as well. */
  replaced: [set: Name, by: number][];
  /** The tree, depth first. */
  nodes: ProofNode[];
}

/** Sets are named by their place in the part, and constraints by their place in `prices`. */
export interface ProofNode {
  /** Only covers that cost less than this are still looked for. */
  target: number;
  /** One for each constraint that is not met yet. */
  prices: number[];
  cuts?: Cut[];
  branch?: number;
}

export type Cut = { halve: number[] } | { clique: number[] };

export function refuse(reason: string): never {
  throw new CoverError('INVALID_PROOF', `The proof does not hold: ${reason}.`);
}

/** A value from a proof, if it is a list. */
export function listOf(value: unknown, name: string): unknown[] {
  return Array.isArray(value) ? value : refuse(`"${name}" is not a list`);
}

/** The fields of a value from a proof, which may be anything at all. */
export function fieldsOf(value: unknown): Record<string, unknown> {
  return Object(value) as Record<string, unknown>;
}
