/**
 * The seeds of a property test. `BMC_RUNS=50` runs fifty times as many, and `BMC_SEED=7` runs other ones:
 * `BMC_RUNS=50 BMC_SEED=7 npx vitest run test/agreement`.
 */
export function seeds(count: number, salt = 0): number[] {
  const first = 1_000_000 * Number(process.env.BMC_SEED ?? 0) + 10_000 * salt;
  return Array.from({ length: Math.ceil(count * Number(process.env.BMC_RUNS ?? 1)) }, (_, index) => first + index);
}

/** A test's time limit grows with its seeds. */
export const TIME_LIMIT = 120_000 * Math.max(1, Number(process.env.BMC_RUNS ?? 1));
