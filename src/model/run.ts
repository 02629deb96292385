// What an engine claims: the choices that make up a run. The interpreter works out the states, and checks the claim.
import type { Rational } from './rational.js';

export interface Start {
  readonly locations: readonly number[];
  /** Values for the cells, clocks and sequences that the model leaves open, by index. */
  readonly cells: ReadonlyMap<number, bigint>;
  readonly clocks: ReadonlyMap<number, Rational>;
  readonly sequences: ReadonlyMap<number, readonly bigint[]>;
}

export interface Step {
  /** Before the edges fire. */
  readonly delay: Rational;
  /** In the order of their updates. Empty for a step that only moves to the next clock region. */
  readonly edges: readonly number[];
  /** One value for each `choose` executed, in order. */
  readonly choices: readonly bigint[];
}

export type Ending =
  /** The last state satisfies the target. */
  | { readonly kind: 'target' }
  /**
   * The last step fails: in a guard or channel index (the step then holds that one edge), an update or an invariant.
   * With `inState` every step works, and what fails is the query in the last state, or the first state's invariants.
   */
  | { readonly kind: 'error'; readonly inState: boolean }
  /** The last state repeats the one in which `steps[start]` fired, that is, after that step's delay. */
  | { readonly kind: 'loop'; readonly start: number }
  /** Time can pass for ever in the last state, and the predicate holds all along. */
  | { readonly kind: 'idle' }
  /** The last state is a deadlock, and the predicate holds after every delay that is still allowed. */
  | { readonly kind: 'stuck' }
  /** `within` transitions have fired since the premise. */
  | { readonly kind: 'overdue' };

export interface Run {
  readonly start: Start;
  readonly steps: readonly Step[];
  readonly finalDelay: Rational;
  readonly ending: Ending;
  /** When the premise of `-->` holds: after `steps` transitions, and `offset` into the delay that follows. */
  readonly premise?: { readonly steps: number; readonly offset: Rational };
}
