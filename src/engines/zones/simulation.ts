// The LU preorder. A valuation simulates another if each clock is the same in both, or is smaller but above every
// lower bound it will meet, or is larger while the other's is above every upper bound it will meet.
import type { Frame } from './frames.js';
import { AT_MOST_ZERO, addBounds, atMost, below, type Zone } from './zone.js';
import type { ZonePool } from './zone-pool.js';

export type Bounds = Float32Array | Float64Array;

/** Whether every valuation of the matrix at `small[smallAt]` is simulated by one of the matrix at `large[largeAt]`. */
export function isSimulated(small: Bounds, smallAt: number, large: Bounds, largeAt: number, frame: Frame): boolean {
  const { lower, upper, diagonals } = frame;
  const size = lower.length;
  for (let x = 0; x < size; x++) {
    const least = small[smallAt + x];
    if (least < atMost(-upper[x])) continue;
    for (let y = 0, offset = x; y < size; y++, offset += size) {
      const bound = large[largeAt + offset];
      if (bound < small[smallAt + offset] && bound - (bound & 1) + below(-lower[y]) < least) return false;
    }
  }
  for (let k = 0; k < diagonals.length; k++) {
    const { clock, minus, thresholds } = diagonals[k];
    const [one, other] = [small[smallAt + clock * size + minus], large[largeAt + clock * size + minus]];
    if (thresholds.some((threshold) => one <= threshold !== other <= threshold)) return false;
  }
  return true;
}

/** Parts that each lie on one side of every diagonal constraint, as `isSimulated` requires. */
export function splitOnDiagonals(pool: ZonePool, zones: readonly Zone[], { diagonals }: Frame): readonly Zone[] {
  let parts = zones;
  for (const { clock, minus, thresholds } of diagonals) {
    const finer: Zone[] = [];
    for (const part of parts) {
      const above = [part];
      for (let k = 0; k < thresholds.length && above.length > 0; k++) {
        const slice = pool.cut(above.pop() as Zone, clock, minus, thresholds[k], above);
        if (slice) finer.push(slice);
      }
      finer.push(...above);
    }
    parts = finer;
  }
  return parts;
}

/** A box that holds every valuation that `zone` simulates. */
export function simulatedBox(pool: ZonePool, zone: Zone, { lower, upper }: Frame): Zone {
  const { size } = zone;
  const box = pool.take(size);
  const { bounds } = box;
  for (let x = 0; x < size; x++) bounds[x] = Math.min(AT_MOST_ZERO, Math.max(zone.at(0, x), atMost(-upper[x])));
  for (let x = 1; x < size; x++) {
    const most = zone.at(x, 0) <= atMost(lower[x]) ? zone.at(x, 0) : Infinity;
    for (let y = 0; y < size; y++) bounds[x * size + y] = most === Infinity ? most : addBounds(most, bounds[y]);
    bounds[x * size + x] = AT_MOST_ZERO;
  }
  return box;
}
