// Exact arithmetic for the checkers. No file in this folder imports anything from the search, so
// that the two cannot share a mistake. docs/proofs.md explains the rules that they check.

/** A computation that pauses often, so that its caller can share the thread. */
export type Checking<Result = void> = Generator<void, Result, void>;

/** `digits`, with a decimal point `places` from the right. */
export interface Decimal {
  digits: bigint;
  places: number;
}

/** A number counts as the decimal that it prints as. */
export function decimalOf(value: number): Decimal {
  if (Number.isSafeInteger(value)) return { digits: BigInt(value), places: 0 };
  const [mantissa, exponent = '0'] = String(value).split('e');
  const [whole, fraction = ''] = mantissa.split('.');
  const places = fraction.length - Number(exponent);
  const digits = BigInt(whole + fraction);
  return places < 0 ? { digits: digits * tenTo(-places), places: 0 } : { digits, places };
}

export function numberOf({ digits, places }: Decimal): number {
  return Number(`${digits}e-${places}`);
}

export function plus(one: Decimal, other: Decimal): Decimal {
  const places = Math.max(one.places, other.places);
  return { digits: digitsAt(one, places) + digitsAt(other, places), places };
}

export function minus(one: Decimal, { digits, places }: Decimal): Decimal {
  return plus(one, { digits: -digits, places });
}

export function product(one: Decimal, other: Decimal): Decimal {
  return { digits: one.digits * other.digits, places: one.places + other.places };
}

/** Whether an amount is more than `scale` times a cost. */
export function exceeds(amount: number, cost: number, scale: number): boolean {
  if (Number.isInteger(cost) && Number.isSafeInteger(cost * scale)) return amount > cost * scale;
  return minus(decimalOf(amount), product(decimalOf(cost), decimalOf(scale))).digits > 0n;
}

export function digitsAt(value: Decimal, places: number): bigint {
  return value.digits * tenTo(places - value.places);
}

const powersOfTen: bigint[] = [];

export function tenTo(power: number): bigint {
  return (powersOfTen[power] ??= 10n ** BigInt(power));
}

/** True for 0, 1, 2 and so on, as far as a double holds them exactly. */
export function isWhole(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}
