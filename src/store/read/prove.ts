import * as z from 'zod';
import { checkOption } from '../../model/validate.js';
import { type OptimizeOptions, optimizeOptionsSchema } from '../../search/options.js';
import {
  type ExactBound,
  type Proof as BareProof,
  prove,
  proveExactly,
} from '../../search/prove.js';
import { type CopySource, orOnClosing } from './extract.js';
import { type Point, pointSchema } from './points.js';

/** A proof ends by itself once its bound stops rising. The limits can only end it sooner. */
export interface ProveOptions extends OptimizeOptions {
  /** The default is the head. */
  at?: Point;
  exact?: false;
}

/** How good the cover at `seq` is, with a certificate that anyone can check. */
export interface Proof extends BareProof {
  seq: number;
}

/** An exact proof is a search, which goes on until it has proved the optimum or meets a limit. */
export interface ExactProveOptions extends Omit<ProveOptions, 'exact'> {
  exact: true;
}

/** How good the cover at `seq` is, with a proof that `checkProof` can check. */
export interface ExactResult extends ExactBound {
  seq: number;
}

const proveOptionsSchema = optimizeOptionsSchema.extend({
  at: pointSchema.optional(),
  exact: z.boolean().optional(),
});

export async function proveAt(
  copyAt: CopySource,
  given: ProveOptions | ExactProveOptions,
  closing: AbortSignal,
): Promise<Proof | ExactResult> {
  const { at, exact, ...limits } = checkOption('options', proveOptionsSchema, given);
  const copy = await copyAt(at);
  const signal = orOnClosing(limits.signal, closing);
  const proof = await (exact ? proveExactly : prove)(copy, { ...limits, signal });
  return { seq: copy.stats.seq, ...proof };
}
