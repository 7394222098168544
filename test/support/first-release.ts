import { importRelease } from './releases.js';

export { hasReleases as hasFirstRelease } from './releases.js';
export const firstRelease = () => importRelease('1.0');
