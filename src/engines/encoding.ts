// The one place where engines meet encoders: the interface that the engines see, and what stands behind it.
import type { State } from '../../encoders/context.js';
import { Delays } from '../../encoders/delays.js';
import { Detours } from '../../encoders/detours.js';
import { type Question, reachQuestion } from '../../encoders/goals.js';
import { canBeOrdered, Ordering } from '../../encoders/ordering.js';
import { Persistence } from '../../encoders/persistence.js';
import { Outgrown, type Settings } from '../../encoders/settings.js';
import { FirstMoves, twinsOf } from '../../encoders/twins.js';
import { Unrolling } from '../../encoders/unrolling.js';
import { Formula } from '../circuit/formula.js';
import { type Lit, TRUE } from '../circuit/gates.js';
import type { Word } from '../circuit/words.js';
import type { Distance } from '../model/distance.js';
import type { Expr } from '../model/expression.js';
import type { Model } from '../model/model.js';
import { predicatesOf, type WitnessQuery } from '../model/query.js';
import type { Rational } from '../model/rational.js';
import { mentions } from '../model/walk.js';
import type { Solver } from '../sat/solver.js';
import type { SearchOptions } from './result.js';

export type { Question, Settings };
export { Outgrown, twinsOf };

export interface Snapshot {
  readonly locations: readonly number[];
  readonly cells: readonly bigint[];
  readonly clocks: readonly Rational[];
}

/** One query on an encoding. */
export interface Inquiry {
  /** Depths are to be asked in rising order. */
  question(depth: number): Question;
  /** The first `depth` steps are the one kept of all that lead to states alike. */
  canonical(depth: number): Lit[];
  /** True of every witness of this depth. */
  direct(depth: number): Lit;
}

export interface Reductions {
  readonly distance?: Distance;
  readonly ordering: boolean;
  /** From `twinsOf`; for single steps only. */
  readonly twins?: Settings['twins'];
}

/** A model unrolled into one solver. Any method may throw `Outgrown`, after which the encoding is of no use. */
export interface Encoding {
  readonly settings: Settings;
  readonly formula: Formula;
  /** The cut-offs made so far. */
  readonly assumptions: ReadonlySet<string>;
  /** How many frames have been built. */
  readonly length: number;
  /** The first `depth` steps are taken, and work. */
  reached(depth: number): Lit;
  /** A formula in the state after `depth` steps and a delay. */
  holds(predicate: Expr, depth: number): Lit;
  /** That state in the solver's solution. */
  snapshot(depth: number): Snapshot;
  inquire(query: WitnessQuery, nonZeno: boolean, reductions?: Reductions): Inquiry;
}

const FIRST_PASSES = 32;
const FIRST_LONGEST_DELAY = 3;
const FIRST_STEEPEST_SLOPE = 63n;
const LONGEST_FIRST_HORIZON = 61;

/** The settings to begin with; an encoding asks for more when it needs more. */
export function settingsFor(query: WitnessQuery, options: SearchOptions): Settings {
  const loops = query.kind === 'persist';
  return {
    encoding: options.encoding === 'auto' ? (loops ? 'values' : 'lazy') : options.encoding,
    // A predicate must hold between the turns too, so a loop gains nothing from parallel steps.
    steps: loops ? 'single' : options.steps,
    horizon: Math.min(options.depth, LONGEST_FIRST_HORIZON),
    longestDelay: FIRST_LONGEST_DELAY,
    passes: FIRST_PASSES,
    loops,
    steepestSlope: FIRST_STEEPEST_SLOPE,
    range: options.range,
    startLength: options.startLength,
    predicates: predicatesOf(query),
  };
}

export function encode(model: Model, settings: Settings, solver: Solver, checkpoint: () => void): Encoding {
  const formula = new Formula(solver, checkpoint);
  const unrolling = new Unrolling(model, settings, formula, checkpoint);
  const { context } = unrolling;
  const delays = new Delays(context, []);
  const stateAt = (depth: number): State => unrolling.frame(depth).state;
  let ordering: Ordering | undefined;

  function inquire(query: WitnessQuery, nonZeno: boolean, reductions?: Reductions): Inquiry {
    if (query.kind === 'persist') {
      if (settings.encoding !== 'values') context.valueTime('liveness');
      const persistence = new Persistence(unrolling, query, nonZeno);
      return { question: (depth) => persistence.question(depth), canonical: () => [], direct: () => TRUE };
    }
    const countsTransitions = settings.steps === 'single' && settings.encoding !== 'region';
    const distance = countsTransitions ? reductions?.distance : undefined;
    const detours = distance?.remaining.size ? new Detours(unrolling, distance.remaining, distance.counts) : undefined;
    const ordered =
      countsTransitions &&
      reductions?.ordering &&
      canBeOrdered(model, context.layout.hasPriorities) &&
      !mentions([query.target], 'past', 'allTimes');
    if (ordered) ordering ??= new Ordering(unrolling);
    const twins = reductions?.twins ?? [];
    const firstMoves = twins.length > 0 ? new FirstMoves(unrolling, twins) : undefined;
    return {
      question: (depth) => reachQuestion(unrolling, depth, query.target),
      canonical: (depth) => [ordered && ordering ? ordering.inOrder(depth) : TRUE, firstMoves?.inOrder(depth) ?? TRUE],
      direct: (depth) => detours?.affordable(depth) ?? TRUE,
    };
  }

  function snapshot(depth: number): Snapshot {
    const { at, slots, now } = stateAt(depth);
    const holds = (lit: Lit): boolean => formula.holds(lit);
    return {
      locations: at.map((lits) => lits.findIndex(holds)),
      cells: model.cells.map((_, cell) => context.words.valueOf(slots[cell] as Word, holds)),
      clocks: model.clocks.map((_, clock) => context.time.difference(slots[context.layout.firstClock + clock], now)),
    };
  }

  return {
    settings,
    formula,
    assumptions: context.assumptions,
    get length() {
      return unrolling.length;
    },
    reached: (depth) => unrolling.frame(depth).reached,
    holds: (predicate, depth) => delays.predicate(predicate, stateAt(depth), TRUE).holds,
    snapshot,
    inquire,
  };
}
