import { describe, expect, it } from 'vitest';
import { CoverError, readInstance } from '../../src/formats/index.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';
import { damaged, inPieces, read, refusal, updatesOf, warningsOf } from './helpers.js';

type Place = { name: string; x: number; y: number };

const table = (header: string, places: Place[]) =>
  `${header}\n${places.map(({ name, x, y }) => `${name},${x},${y}\n`).join('')}`;
const feature = (properties, coordinates, type = 'Point') => ({
  type: 'Feature',
  properties,
  geometry: { type, coordinates },
});
const collection = (...features) =>
  JSON.stringify({ type: 'FeatureCollection', features }, null, 1);
const geojson = (places: Place[]) =>
  collection(...places.map(({ name, x, y }) => feature({ name }, [x, y])));

function haversineKm(a: Place, b: Place) {
  const [sin, cos] = [Math.sin, Math.cos].map((of) => (degrees) => of((degrees * Math.PI) / 180));
  const h = sin((a.y - b.y) / 2) ** 2 + cos(a.y) * cos(b.y) * sin((a.x - b.x) / 2) ** 2;
  return 2 * 6371.0088 * Math.asin(Math.sqrt(h));
}

function allPairs(towns: Place[], sites: Place[], isNear: (town: Place, site: Place) => boolean) {
  const rows = towns.map((town) => [
    town.name,
    sites.filter((site) => isNear(town, site)).map(({ name }) => name),
  ]);
  return Object.fromEntries(rows.filter(([, near]) => near.length > 0));
}

describe('agrees with all pairs', () => {
  it.each([
    ['in a country', [-10, -6], [52, 55], [10, 60]],
    ['across the date line', [177, 183], [-18, -15], [30, 150]],
    ['around the north pole', [-180, 180], [87, 90], [20, 250]],
    ['near the south pole', [-180, 180], [-89, -80], [90, 700]],
    ['all over the Earth', [-180, 180], [-90, 90], [2000, 9990, 15000, 30000]],
  ])('%s', async (where, xs, ys, radii) => {
    const random = seeded(where);
    const between = ([low, high]: number[]) =>
      random.chance(0.05) ? high : low + random.next() * (high - low);
    const wrapped = (x: number) => (x > 180 ? x - 360 : x);
    const places = (prefix: string) =>
      range(120).map((at) => ({ name: prefix + at, x: wrapped(between(xs)), y: between(ys) }));
    for (const km of radii) {
      const [towns, sites] = [places('t'), places('s')];
      const isNear = (a, b) => haversineKm(a, b) <= km;
      const csv = table('name,lon,lat', towns);
      expect(await read(csv, { within: `${km}km` })).toEqual(allPairs(towns, towns, isNear));
      const options = {
        within: `${km / 1.609344} mi`,
        sites: Buffer.from(geojson(sites)),
        skipUncovered: true,
      };
      expect(await read(csv, options)).toEqual(allPairs(towns, sites, isNear));
    }
  });

  it('in the plane, and from tables and matrices of the same distances', async () => {
    const random = seeded('plane');
    const places = (prefix: string, count: number) =>
      range(count).map((at) => ({
        name: prefix + at,
        x: random.between(-15, 15),
        y: random.between(-15, 15),
      }));
    for (const within of [0, 5, 13]) {
      const [towns, sites] = [places('t', 40), places('s', 70)];
      const distance = (a, b) => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
      const expected = allPairs(towns, sites, (a, b) => distance(a, b) <= within);
      const matrix = (rows, columns) =>
        [
          ['', ...columns.map(({ name }) => name)],
          ...rows.map((a) => [a.name, ...columns.map((b) => distance(a, b))]),
        ].join('\n');
      const pairs = towns.flatMap((a) => sites.map((b) => [b.name, distance(a, b), a.name]));
      for (const [text, more] of [
        [table('id,x,y', towns), { sites: Buffer.from(table('id,x,y', sites)) }],
        [matrix(towns, sites), {}],
        [matrix(sites, towns), { transpose: true }],
        [['to_id,distance,from_id', ...pairs].join('\n'), {}],
      ] as const)
        expect(await read(text, { within, skipUncovered: true, ...more })).toEqual(expected);
    }
  });
});

describe('points', () => {
  const NEAR = { a: ['a', 'b'], b: ['a', 'b'], c: ['c'] };
  const TOWNS =
    'name,latitude,longitude,population,cost\na,53.35,-6.26,900,2\nb,53.3,-6.2,0,3.5\nc,52,-8,50,\n';
  const within = '25km';

  it.each([
    TOWNS,
    'Towns of 2020\n\nLNG;Lat;Ort\n-6,260;53,350;a\n-6,2;53,3;b\n-8;52;c\n',
    'stop_id\tstop_name\tstop_lat\tstop_lon\n1\ta\t53.35° N\t6.26° W\n2\tb\t53.3\t−6.2\n3\tc\t52\t-8\n',
    'X,Y,name,lat,long\n1,1,a,"53,35","-6,26"\n1,1,b,53.3,-6.2\n1,1,c,52,-8\n',
    collection(
      feature({ name: 'a' }, [-6.26, 53.35, 20]),
      feature({ kind: 'x', NAME: 'b' }, [-6.2, 53.3]),
      { ...feature(null, [-8, 52]), id: 'c' },
    ),
    '[{"name":"a","lat":53.35,"lon":-6.26},{"name":"b","lat":53.3,"lon":-6.2},{"name":"c","lat":52,"lon":-8}]',
  ])('are read from %j, but not without a radius', async (text) => {
    expect(await read(inPieces(text, 9), { within })).toEqual(NEAR);
    expect(await refusal(text)).toMatch(/of points.*--within/);
  });

  it('are numbered if they have no name, merged from several files, and filtered', async () => {
    expect(await read('x,y\n0,0\n0.1,0\n0.4,0\n', { within: 0.3 })).toEqual({
      1: ['1', '2'],
      2: ['1', '2', '3'],
      3: ['2', '3'],
    });
    const files = ['name,lat,lon\na,0,180\n', 'name,lat,lon\nb,0,-180\n'];
    expect(await updatesOf(files, { within: '0m', exclude: 'a' })).toEqual([
      { op: 'insert', element: 'b', sets: ['a', 'b'] },
    ]);
  });

  it('warns of a row of totals', async () => {
    const text = 'id;x;y\na;-1.000,5;2\nTotal;-1.000,5;2\n';
    expect(await warningsOf(text, { within: 1 })).toEqual([
      expect.stringContaining('line 3: "Total"'),
    ]);
  });

  it('have weights, and costs if they are sites', async () => {
    const options = { within, weightColumn: 'population', weighted: true };
    const own = await readInstance(Buffer.from(TOWNS), options);
    expect(Object.fromEntries(own.weights!)).toEqual({ a: 900, b: 0, c: 50 });
    expect(Object.fromEntries(own.costs!)).toEqual({ a: 2, b: 3.5 });
    expect(await warningsOf(TOWNS, { within })).toEqual([expect.stringContaining('--weighted')]);

    const sites = Buffer.from(collection(feature({ name: 'depot', cost: 7 }, [-6.2, 53.3])));
    const apart = await readInstance(Buffer.from(TOWNS), {
      ...options,
      sites,
      skipUncovered: true,
    });
    expect([...apart.costs!, ...apart.weights!]).toEqual([
      ['depot', 7],
      ['a', 900],
      ['b', 0],
    ]);
  });

  const sites = (rows: string) => ({ sites: Buffer.from(rows) });
  it.each([
    ['name,lat,lon\na,139.7,35.7\n', {}, /line 2: "a" .*swapped/],
    ['name,lat,lon\na,734000,715000\n', {}, /line 2: .*out of range.*projected/],
    ['name,lat,lon\na,1,1\nb,,1\n', {}, /line 3: "b" has no value for "lat"/],
    ['name,lat,lon\n,1,1\n', {}, /line 2: .*no value for "name"/],
    ['name,lat,lon\na,53°21′N,1\n', {}, /latitude of "a" in decimal degrees/],
    ['name,lat,lon\na,6 W,53 N\n', {}, /latitude of "a"/],
    ['name,lat,lon\na,53,35,-6,26\n', {}, /line 2: .*decimal comma/],
    ['name,lat,lon\na,1,1\na,2,2\n', {}, /line 3: two points are named "a".*line 2/],
    ['name,lat,height\na,1,1\n', {}, /need columns named latitude and longitude/],
    ['name;x;y\na;1.234;5\n', { within: 1 }, /could be 1234 or 1.234/],
    ['name,x,y\na,1,1\n', {}, /unit of x and y/],
    [collection(feature({}, [[[0, 0]]], 'Polygon')), {}, /"Polygon", and only points/],
    [collection({ type: 'Feature', geometry: null }), {}, /no geometry/],
    [collection(feature({ name: 'a' }, [1])), {}, /"a" has no value for "latitude"/],
    [TOWNS, { within: 25 }, /^INVALID_OPTION .*need a unit/],
    [TOWNS, { within: '15min' }, /is a time/],
    [TOWNS, { within: '2,5km' }, /^INVALID_OPTION .*decimal point/],
    [TOWNS, { within: -1 }, /^INVALID_OPTION/],
    [TOWNS, { branches: true }, /--branches does not apply/],
    [TOWNS, { weightColumn: 'people' }, /no column "people"/],
    [TOWNS, { weightColumn: 'cost' }, /line 4: "c" has no value for "cost"/],
    [TOWNS, { within: undefined, ...sites(TOWNS) }, /--sites needs --within/],
    [
      TOWNS,
      sites('name,lat,lon\nd,53.3,-6.2\n'),
      /no site is within 25km of 1 place: "c".*--skip-uncovered/,
    ],
    [
      TOWNS,
      { ...sites('name,lon,lat\nd,53.3,-6.2\n'), skipUncovered: true },
      /swapped in one of the files/,
    ],
    [TOWNS, sites('name,x,y\nd,1,1\n'), /in one way/],
    [TOWNS, sites('name,lat,lon\n'), /holds no site/],
  ])('names the cause for %j with %j', async (text, options, cause) => {
    expect(await refusal(text, { within, ...options })).toMatch(cause);
  });
});

describe('distances', () => {
  const REACHED = { a: ['s'], b: ['s', 't'] };

  it.each([
    ['InputID,TargetID,Distance\na,s,1\na,t,9\nb,s,2\nb,t,5\n', { within: 5 }],
    [
      'origin_id,destination_id,entry_cost,total_cost\na,s,9,1\na,t,0,NULL\nb,s,9,2\nb,t,9,5\n',
      { within: 5 },
    ],
    ['depot;town;km\ns;a;0,5\nt;a;9\ns;b;2\nt;b;5,0\n', { within: '5000m' }],
    [
      'from,to,distance_m,Duration (s)\na,s,900,60\na,t,1,301\nb,s,900,1\nb,t,900,300\n',
      { within: '5min' },
    ],
    ['from,to,minutes\ns,a,1\ns,b,2\nt,b,5\n', { within: 5, transpose: true }],
    [
      'distance,name,DestinationName,demand\n1,s,a,7\n2,s,b,8\n5,t,b,8\n',
      { within: 5, elementColumn: 'DestinationName', setColumn: 'name' },
    ],
    ['km,s,t\na,1,\nb,2,5\n', { within: '5km' }],
    ['town;s;t\na;0,5;Inf\nb;2;5\n', { within: 5 }],
  ])('are read from %j', async (text, options) => {
    expect(await read(text, options)).toEqual(REACHED);
  });

  it("are read from a router's JSON, or from bare numbers", async () => {
    const osrm =
      '{"code":"Ok","durations":[[0,61],[60,0]],"distances":[[0,5],[null,0]],"sources":[{"name":""}]}';
    expect(await read(osrm, { within: '1min' })).toEqual({ 1: ['1'], 2: ['1', '2'] });
    expect(await read(osrm, { within: '1km' })).toEqual({ 1: ['1', '2'], 2: ['2'] });
    expect(await refusal(osrm)).toMatch(/--within 15min/);
    expect(await read('0,9\n1,0\n', { within: 1, header: false })).toEqual({
      1: ['1'],
      2: ['1', '2'],
    });
  });

  it('warns if no place is listed with itself', async () => {
    expect(await warningsOf('from,to,km\na,b,1\nb,a,1\n', { within: 2 })).toEqual([
      expect.stringContaining('to itself'),
    ]);
  });

  it.each([
    ['from,to,distance\na,s,1\n', { within: undefined }, /--within DISTANCE/],
    ['from,to,distance\na,s,1\n', { within: '5km' }, /does not give the unit of "distance"/],
    ['from,to,distance,duration\na,s,1,1\n', {}, /any of "distance", "duration"/],
    ['p,q,r,distance\na,s,x,1\n', {}, /--element-column and --set-column/],
    ['from,to,km\na,,1\n', {}, /line 2: .*no value for "to"/],
    ['from,to,km\na,s,-1\n', {}, /line 2: the distance of "a" is "-1"/],
    ['from,to,km\na,s,1\nb,s,6\n', {}, /no site is within 5 of 1 place: "b"/],
    [',s,t\na,1,2\nb,1\n', {}, /line 3: the row ends early/],
    ['0,9\n1,0\n', {}, /--no-header/],
    ['element,set\na,s\n', {}, /Distances need/],
    ['from,to,km\na,s,1\n', { sites: Buffer.from('x,y\n0,0\n') }, /--sites works only with points/],
  ])('names the cause for %j', async (text, options, cause) => {
    expect(await refusal(text, { within: 5, ...options })).toMatch(cause);
  });
});

it.each([
  'name,lat,lon,pop\na,53.35,-6.26,1\nb,53.3,-6.2,2\n',
  'from,to,km,pop\na,s,1,1\nb,s,2,2\n',
  'km,s,t,pop\na,1,2,1\nb,2,1,2\n',
  collection(feature({ name: 'a', pop: 1 }, [1, 2])),
  '{"distances":[[0,5],[5,0]]}',
])('throws only CoverError when %j is damaged', async (text) => {
  const random = seeded(text);
  let refused = 0;
  for (const round of range(60)) {
    const options = {
      within: '9km',
      ...[{}, { weightColumn: 'pop' }, { header: false }][round % 3],
    };
    await read(damaged(text, random), options).catch((error) => {
      expect(error).toBeInstanceOf(CoverError);
      expect(error.message).toMatch(/^input\b(\n|\P{Cc})+$/u);
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(0);
});

describe('a column of weights', () => {
  it.each([
    'element,sets,weight\ncity,A,1000\nhamlet,B,1\n',
    'set,element,weight\nA,city,1000\nB,city,1000\nB,hamlet,1\n',
    'element,A,B,weight\ncity,1,0,1000\nhamlet,0,1,1\n',
  ])('is read from %j, which advises it', async (text) => {
    const { weights } = await readInstance(Buffer.from(text), { weightColumn: 'weight' });
    expect(Object.fromEntries(weights!)).toEqual({ city: 1000, hamlet: 1 });
    expect(await warningsOf(text, { weightColumn: 'weight' })).toEqual([]);
    expect(await warningsOf(text)).toEqual([expect.stringContaining('--weight-column weight')]);
  });

  it.each([
    ['element,set,w\na,s,1\na,t,2\n', /line 3: element "a" weighs 2 here, but 1 earlier/],
    ['element,set,w\na,s,-1\n', /a weight is a number from 0/],
    ['set,w,elements\ns,1,a\n', /each row here is a set/],
  ])('is refused in %j', async (text, reason) => {
    expect(await refusal(text, { weightColumn: 'w' })).toMatch(reason);
  });
});
