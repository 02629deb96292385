import type { Stats } from '../engines/result.js';

/** Of a search that has not begun, or of which nothing is known. */
export const NO_STATS: Stats = {
  seconds: 0,
  encodeSeconds: 0,
  solveSeconds: 0,
  variables: 0,
  clauses: 0,
  conflicts: 0,
  states: 0,
};
