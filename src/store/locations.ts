// What the command line needs to know about where stores live. It is not public.
export { isPostgresUrl } from '../log/backend.js';
export { StagedFile } from '../log/sqlite/staged-file.js';
