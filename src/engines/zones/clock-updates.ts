// What a transition does to the clocks, in terms of their values before it.
import { clockConstant } from './arithmetic.js';
import type { Frame } from './frames.js';
import type { Assignment } from './zone.js';

/** Stands for the constant zero where a clock is expected. */
export const NO_CLOCK = -1;

/** `clock` gets the value that `source` had before the transition, plus `offset`. */
export interface ClockUpdate {
  readonly clock: number;
  readonly source: number;
  readonly offset: number;
}

/** The update for `clock = source + offset` when it follows `updates`. */
export function resolved(updates: readonly ClockUpdate[], clock: number, source: number, offset: number): ClockUpdate {
  const earlier = source === NO_CLOCK ? undefined : updates.findLast((update) => update.clock === source);
  return { clock, source: earlier?.source ?? source, offset: clockConstant((earlier?.offset ?? 0) + offset) };
}

/** The same by slot, from a zone over the clocks of `from` to one over those of `to`. */
export function assignmentOf(from: Frame, to: Frame, updates: readonly ClockUpdate[]): Assignment {
  const sources = [0];
  const offsets = [0];
  for (let slot = 1; slot < to.clocks.length; slot++) {
    const clock = to.clocks[slot];
    let last = updates.length - 1;
    while (last >= 0 && updates[last].clock !== clock) last--;
    sources.push(from.slotOf(last < 0 ? clock : updates[last].source));
    offsets.push(last < 0 ? 0 : updates[last].offset);
  }
  return { sources, offsets };
}
