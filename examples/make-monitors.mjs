// Writes monitors.jsonl: a made-up day on a backbone network. Each flow is an element, and its sets
// are the routers on its path. A cover is a choice of routers whose monitors see every flow.
import { writeFileSync } from 'node:fs';
import seedrandom from 'seedrandom';

// Each router and some of its neighbours.
const LINKS = {
  ams: 'lon fra bru ham',
  lon: 'dub man par',
  dub: 'man',
  par: 'bru lyo bod fra',
  bod: 'mad',
  mad: 'lis bcn',
  bcn: 'mrs',
  mrs: 'lyo mil',
  lyo: 'zrh',
  zrh: 'fra mil muc',
  mil: 'rom vie',
  rom: 'ath',
  fra: 'muc ham prg',
  muc: 'vie',
  vie: 'prg bud',
  bud: 'buh waw',
  buh: 'sof',
  sof: 'ath',
  prg: 'ber waw',
  ber: 'ham waw cph',
  waw: 'rix',
  rix: 'hel',
  cph: 'ham osl sto',
  sto: 'osl hel',
};
const UPDATES = 1200;

const random = seedrandom('monitors');
const pick = (items) => items[Math.floor(random() * items.length)];
const links = Object.entries(LINKS).flatMap(([from, to]) =>
  to.split(' ').map((end) => [from, end]),
);
const neighbours = (router) => links.filter((link) => link.includes(router)).flat();
const routers = [...new Set(links.flat())];

function randomPath() {
  const path = [pick(routers)];
  for (let hops = 2 + Math.floor(random() * 3); hops > 0; hops--) {
    const next = pick(neighbours(path.at(-1)).filter((router) => !path.includes(router)));
    if (next !== undefined) path.push(next);
  }
  return path;
}

const live = [];
const lines = Array.from({ length: UPDATES }, (_, step) => {
  // Traffic builds to a morning peak, dips, and peaks again.
  const day = step / UPDATES;
  const wanted =
    20 + 130 * Math.sin(Math.PI * day * 0.9) - 70 * Math.exp(-(((day - 0.55) * 9) ** 2));
  if (live.length > 0 && random() < (live.length < wanted ? 0.2 : 0.8)) {
    const [element] = live.splice(Math.floor(random() ** 2 * live.length), 1);
    return JSON.stringify({ op: 'delete', element });
  }
  const sets = randomPath();
  const element = `${sets[0]}-${sets.at(-1)}:${4000 + step}`;
  live.push(element);
  return JSON.stringify({ op: 'insert', element, sets });
});
writeFileSync(new URL('monitors.jsonl', import.meta.url), `${lines.join('\n')}\n`);
