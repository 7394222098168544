import KDBush from 'kdbush';

/** The Earth's mean radius, in metres. */
const EARTH_RADIUS = 6_371_008.8;
const RADIANS = Math.PI / 180;
/** Widens a box by about 10 cm, so that rounding leaves out no site. */
const BOX_MARGIN_DEGREES = 1e-6;
/** One place can have several coordinates, such as longitude 180 and -180, which rounding sets apart. */
const SAME_PLACE_CHORD = 1e-15;

/** On the sphere, x is the longitude and y the latitude, in degrees. */
export interface Position {
  x: number;
  y: number;
}

/** Gives the numbers of the sites that reach a position, in no order. */
export type Reach = (from: Position) => number[];

function indexOf(sites: readonly Position[]): KDBush {
  const index = new KDBush(sites.length);
  for (const { x, y } of sites) index.add(x, y);
  return index.finish();
}

export function reachInPlane(sites: readonly Position[], radius: number): Reach {
  const index = indexOf(sites);
  return ({ x, y }) => index.within(x, y, radius);
}

/** The index finds the sites in a box around the circle, and each is then measured. */
export function reachOnSphere(sites: readonly Position[], metres: number): Reach {
  const index = indexOf(sites);
  const vectors = new Float64Array(3 * sites.length);
  sites.forEach((site, at) => vectors.set(unitVector(site), 3 * at));
  const angle = Math.min(metres / EARTH_RADIUS, Math.PI);
  // The straight line through the Earth grows with the great circle, and is quicker to work out.
  const longestChord = 2 * Math.sin(angle / 2) + SAME_PLACE_CHORD;
  const halfHeight = angle / RADIANS + BOX_MARGIN_DEGREES;

  return (from) => {
    const { x, y } = from;
    const between = (west: number, east: number): number[] =>
      index.range(west, y - halfHeight, east, y + halfHeight);
    let inBox: number[];
    if (Math.abs(y) + halfHeight >= 90) {
      // A circle around a pole has every longitude.
      inBox = between(-180, 180);
    } else {
      const halfWidth =
        Math.asin(Math.sin(angle) / Math.cos(y * RADIANS)) / RADIANS + BOX_MARGIN_DEGREES;
      inBox = between(x - halfWidth, x + halfWidth);
      if (Math.abs(x) + halfWidth >= 180) {
        const acrossDateLine = x - 360 * Math.sign(x);
        inBox = inBox.concat(between(acrossDateLine - halfWidth, acrossDateLine + halfWidth));
      }
    }
    const [a, b, c] = unitVector(from);
    return inBox.filter(
      (at) =>
        (vectors[3 * at] - a) ** 2 +
          (vectors[3 * at + 1] - b) ** 2 +
          (vectors[3 * at + 2] - c) ** 2 <=
        longestChord ** 2,
    );
  };
}

function unitVector({ x, y }: Position): number[] {
  const ring = Math.cos(y * RADIANS);
  return [ring * Math.cos(x * RADIANS), ring * Math.sin(x * RADIANS), Math.sin(y * RADIANS)];
}
