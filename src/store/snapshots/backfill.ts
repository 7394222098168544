export { summarizeFormat1 } from '../legacy/format-1-summaries.js';
