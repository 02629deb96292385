// k-induction, strengthened by inferred invariants. The step starts from any state at all, with a real-valued instant
// for each clock's last reset, so no grid can lose a state.
import type { Lit } from '../../circuit/gates.js';
import type { Expr } from '../../model/expression.js';
import { Unsupported } from '../../model/limits.js';
import type { Model } from '../../model/model.js';
import type { ReachQuery } from '../../model/query.js';
import { Ranges } from '../../model/ranges.js';
import { mentions, rootsOf } from '../../model/walk.js';
import { simulate } from '../../semantics/simulate.js';
import { Effort, type Task } from '../effort.js';
import { type Encoding, type Inquiry, Outgrown, settingsFor } from '../encoding.js';
import type { Search, SearchLimits, Verdict } from '../search.js';
import type { Workspace } from '../workspace.js';
import { atomsOf, MOST_ATOMS } from './atoms.js';
import { type Candidate, Candidates } from './candidates.js';

const DEEPEST_STEP = 16;
/** Simulation ends when this many states for each atom have refuted nothing. */
const QUIET_STATES_PER_ATOM = 2;
const MOST_STATES_PER_ATOM = 150;
/** More would slow the bounded search down. */
const MOST_SHARED_INVARIANTS = 1500;
const WORK_PER_STATE = 40;
const WORK_PER_ENTRY = 0.04;

/** An encoding with the literals of candidates at each depth. */
class Frames {
  private readonly lits: Map<Candidate, Lit>[] = [];
  readonly inquiry: Inquiry;

  constructor(
    readonly encoding: Encoding,
    query: ReachQuery,
  ) {
    this.inquiry = encoding.inquire(query, false);
  }

  at(depth: number, candidates: readonly Candidate[]): Lit[] {
    this.lits[depth] ??= new Map();
    const known = this.lits[depth];
    return candidates.map((candidate) => {
      const lit = known.get(candidate) ?? this.encoding.holds(candidate.expr, depth);
      known.set(candidate, lit);
      return lit;
    });
  }

  /** The state at this depth is reached, and breaks a candidate. */
  breaks(depth: number, candidates: readonly Candidate[]): Lit {
    const { gates } = this.encoding.formula;
    return gates.and(this.encoding.reached(depth), -gates.all(this.at(depth, candidates)));
  }

  /** A witness, a model error or a loop that runs too long. */
  trouble(depth: number): Lit {
    const { witnesses, errors, overruns } = this.inquiry.question(depth);
    return this.encoding.formula.gates.any([...witnesses, ...errors, ...overruns].map(({ lit }) => lit));
  }

  overrun(depth: number): Lit {
    return this.encoding.formula.gates.any(this.inquiry.question(depth).overruns.map(({ lit }) => lit));
  }
}

export class Induction implements Search {
  readonly engine = 'induction';
  readonly depth = -1;
  private readonly effort = new Effort();
  private readonly task = this.search();

  constructor(
    private readonly workspace: Workspace,
    private readonly model: Model,
    private readonly query: ReachQuery,
    private readonly limits: SearchLimits,
    private readonly onInvariants: (invariants: readonly Expr[]) => void,
  ) {}

  advance(work: number): Verdict | undefined {
    try {
      return this.effort.resume(this.task, work);
    } catch (error) {
      if (error instanceof Outgrown)
        return { kind: 'declined', reason: 'induction needs clock bounds with few values, and no stopwatches' };
      if (error instanceof Unsupported) return { kind: 'declined', reason: error.message };
      throw error;
    }
  }

  stats(): Record<string, number> {
    const { seconds, solveSeconds, conflicts } = this.effort;
    return { encodeSeconds: seconds - solveSeconds, solveSeconds, conflicts };
  }

  private *search(): Task<Verdict> {
    const { model, query } = this;
    this.checkSupport();
    const atoms = atomsOf(model, query.target);
    const candidates = new Candidates(model, atoms, query.target);
    yield* this.discardBySimulation(candidates, atoms.length);
    const [base, step] = [this.frames(false), this.frames(true)];
    yield* this.discardBySolver(candidates, base, 0);
    const invariants = yield* this.discardBySolver(candidates, step, 1);
    // A step that was cut short has not been shown to keep them.
    if (yield* this.satisfy(step, [...step.at(0, invariants), step.overrun(1)]))
      throw new Unsupported('induction meets a loop without a bound');
    if (invariants.length <= MOST_SHARED_INVARIANTS) this.onInvariants(invariants.map(({ expr }) => expr));

    for (let k = 1; k <= Math.min(DEEPEST_STEP, this.limits.depth); k++) {
      if (yield* this.satisfy(base, [base.trouble(k - 1)])) break;
      const held = this.heldUpTo(step, k, invariants);
      if (yield* this.satisfy(step, [...this.stepFails(step, k), ...held])) continue;
      const needed = yield* this.closeUp(
        step,
        invariants,
        invariants.filter((_, index) => step.encoding.formula.needed(held[index])),
      );
      for (const { encoding } of [base, step]) this.workspace.drop(encoding);
      yield* this.recheck(needed, k);
      return { kind: 'proved', invariants: needed.map(({ text }) => text()) };
    }
    return { kind: 'declined', reason: 'no inductive argument was found' };
  }

  private checkSupport(): void {
    const { model, query } = this;
    if (
      model.sequences.length > 0 ||
      new Ranges(model).cells.some(({ min, max }) => max - min > Number.MAX_SAFE_INTEGER)
    ) {
      throw new Unsupported('induction cannot cover unbounded data');
    }
    if (mentions([...rootsOf(model), query.target], 'atStart', 'past', 'allTimes', 'now', 'clockValue')) {
      throw new Unsupported('induction cannot cover formulas that look back or read clocks as integers');
    }
    if (model.processes.reduce((sum, { locations }) => sum + locations.length, 0) > MOST_ATOMS) {
      throw new Unsupported(`induction takes at most ${MOST_ATOMS} locations`);
    }
  }

  private frames(anyStart: boolean): Frames {
    const { workspace, model, query } = this;
    return new Frames(
      workspace.create(model, {
        ...settingsFor(query, workspace.options),
        encoding: 'lazy',
        steps: 'single',
        anyStart,
      }),
      query,
    );
  }

  private *satisfy({ encoding }: Frames, assumptions: readonly Lit[]): Task<boolean> {
    if (encoding.assumptions.size > 0) throw new Unsupported('induction cannot cover a choice that is cut off');
    return yield* this.effort.satisfy(encoding.formula, assumptions);
  }

  private *discardBySimulation(candidates: Candidates, atoms: number): Task<void> {
    let [states, quiet] = [0, 0];
    for (const state of simulate(this.model, 1)) {
      const { visited, changed } = candidates.observe(state);
      quiet = changed > 0 ? 0 : quiet + 1;
      if (quiet > QUIET_STATES_PER_ATOM * atoms || ++states > MOST_STATES_PER_ATOM * atoms) return;
      this.limits.checkpoint();
      yield* this.effort.spend(WORK_PER_STATE + visited * WORK_PER_ENTRY);
    }
  }

  /** Weakens the candidates until no state at `depth` breaks them, given that the state before it, if any, keeps them. */
  private *discardBySolver(candidates: Candidates, frames: Frames, depth: 0 | 1): Task<Candidate[]> {
    for (let n = 0; ; n++) {
      const list = candidates.list();
      if (process.env.DBG)
        console.error(
          depth,
          n,
          list.length,
          this.effort.solveSeconds,
          performance.now(),
          frames.encoding.formula.solver.conflicts,
          (frames.encoding.formula.theory as never as { rounds: number }).rounds,
        );
      yield* this.effort.spend(list.length);
      const before = depth === 0 ? [] : frames.at(0, list);
      if (!(yield* this.satisfy(frames, [...before, frames.breaks(depth, list)]))) return list;
      if (candidates.observe(frames.encoding.snapshot(depth)).changed === 0)
        throw new Error('a counterexample to induction refutes no candidate');
    }
  }

  /** For each invariant, a literal that asserts it in the states 0..k. */
  private heldUpTo(frames: Frames, k: number, invariants: readonly Candidate[]): Lit[] {
    const byDepth = Array.from({ length: k + 1 }, (_, depth) => frames.at(depth, invariants));
    const { formula, reached } = frames.encoding;
    return invariants.map((_, index) =>
      formula.gates.all(byDepth.map((lits, depth) => formula.gates.or(-reached(depth), lits[index]))),
    );
  }

  /** k states without trouble, and then trouble. */
  private stepFails(frames: Frames, k: number): Lit[] {
    const { encoding } = frames;
    const calm = Array.from({ length: k }, (_, depth) => -encoding.holds(this.query.target, depth));
    return [frames.trouble(k), encoding.reached(k - 1), ...calm];
  }

  /** Adds the invariants that keep the given ones true, and so on. */
  private *closeUp(step: Frames, invariants: readonly Candidate[], given: readonly Candidate[]): Task<Candidate[]> {
    const needed = new Set(given);
    for (let added = given; added.length > 0; ) {
      // A refutation leans on the assumptions that come first.
      const ordered = [...needed, ...invariants.filter((invariant) => !needed.has(invariant))];
      const before = step.at(0, ordered);
      if (yield* this.satisfy(step, [...before, step.breaks(1, added)]))
        throw new Error('an invariant is not inductive');
      added = ordered.filter(
        (invariant, index) => !needed.has(invariant) && step.encoding.formula.needed(before[index]),
      );
      for (const invariant of added) needed.add(invariant);
    }
    return invariants.filter((invariant) => needed.has(invariant));
  }

  /** The whole argument again, on solvers that have learned nothing. */
  private *recheck(invariants: readonly Candidate[], k: number): Task<void> {
    const [base, step] = [this.frames(false), this.frames(true)];
    const { clauses } = step.encoding.formula;
    for (const lit of step.at(0, invariants)) clauses.imply([], lit);
    const claims: (() => [Frames, Lit[]])[] = [
      () => [base, [base.breaks(0, invariants)]],
      ...Array.from({ length: k }, (_, depth) => (): [Frames, Lit[]] => [base, [base.trouble(depth)]]),
      () => [step, [step.breaks(1, invariants)]],
      () => [step, [...this.stepFails(step, k), ...this.heldUpTo(step, k, invariants)]],
    ];
    for (const claim of claims)
      if (yield* this.satisfy(...claim())) throw new Error('a proof by induction failed its second check');
  }
}
