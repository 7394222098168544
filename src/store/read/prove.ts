import { checkOption } from '../../model/validate.js';
import { type OptimizeOptions, optimizeOptionsSchema } from '../../search/options.js';
import { type Proof as BareProof, prove } from '../../search/prove.js';
import { type CopySource, orOnClosing } from './extract.js';
import { type Point, pointSchema } from './points.js';

/** A proof ends by itself once its bound stops rising. The limits can only end it sooner. */
export interface ProveOptions extends OptimizeOptions {
  /** The default is the head. */
  at?: Point;
}

/** How good the cover at `seq` is, with a certificate that anyone can check. */
export interface Proof extends BareProof {
  seq: number;
}

const proveOptionsSchema = optimizeOptionsSchema.extend({ at: pointSchema.optional() });

export async function proveAt(
  copyAt: CopySource,
  given: ProveOptions,
  closing: AbortSignal,
): Promise<Proof> {
  const { at, ...limits } = checkOption('options', proveOptionsSchema, given);
  const copy = await copyAt(at);
  const proof = await prove(copy, { ...limits, signal: orOnClosing(limits.signal, closing) });
  return { seq: copy.stats.seq, ...proof };
}
