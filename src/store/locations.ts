// What the command line needs to know about where stores live. It is not public.
export { isPostgresUrl, isUrl } from '../log/backend.js';
export { StagedFile } from '../log/sqlite/staged-file.js';
export { pathOf } from '../log/sqlite/path.js';
export { createAsPrivateAs } from '../log/sqlite/permissions.js';
export { readHeader } from '../log/sqlite/header.js';
