import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { session } from '../cli/session.js';

const FILES = {
  'towns.csv': 'name,x,y,population\na,0,0,1\nb,1,0,1\nc,9,0,1000\n',
  'depots.csv': 'name,x,y,cost\nwest,0,0,5\nnear,1,1,2\neast,9,1,3\nfar,9,2,4\n',
  'list.txt': 'west\neast\n',
};

it('every command that reads files takes --within and --sites', async () => {
  const { run, json } = session(FILES);
  const files = 'towns.csv --sites depots.csv --within 2';
  expect(await json(`solve ${files} --weighted`)).toMatchObject({
    cover: ['east', 'near'],
    cost: 5,
  });
  expect(await json(`solve ${files} --weighted --times 2`)).toMatchObject({ cost: 14, bound: 14 });
  expect(await json(`import a.db ${files} --weighted`)).toMatchObject({ elements: 3, cost: 5 });
  expect(await json(`sync b.db ${files} --weighted`)).toMatchObject({ added: ['east', 'near'] });
  expect((await run(`check list.txt ${files}`)).code).toBe(0);
});

it('solve spends a budget on the elements that weigh most', async () => {
  const { json } = session(FILES);
  const command = 'solve towns.csv --within 2 --budget 1';
  expect(await json(command)).toMatchObject({ covered: 2 });
  expect(await json(`${command} --weight-column population`)).toMatchObject({
    cover: ['c'],
    weight: 1000,
    totalWeight: 1002,
  });
});

it('solve says when a budget or a share was cut short, unless its answer is proved', async () => {
  const { run } = session({ 'towns.csv': readFileSync('examples/towns.csv', 'utf8') });
  const said = async (flags) =>
    JSON.stringify(await run(`solve towns.csv --within 25km --steps 0 ${flags}`));
  expect(await said('--budget 3')).toMatch(/covers more than [\d,]+\. More --steps may improve it/);
  expect(await said('--share 0.5')).toMatch(/More --steps may improve it/);
  expect(await said('--budget 30')).not.toMatch(/More --steps/);
});
