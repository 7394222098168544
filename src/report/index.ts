// What the `report` command uses. It is not a package export.
export { caveatsOf } from './check.js';
export { collect } from './collect.js';
export { checkDestination, writeAtomically } from './destination.js';
export { renderPage } from './page.js';
export { nameOfFile, nameOfPostgres } from './store-name.js';
