// Shares one query among the engines by counted work. SAT goes first; the others join once it has begun to struggle.
import { Stopped, Unsupported } from '../model/limits.js';
import type { Model } from '../model/model.js';
import type { ReachQuery, WitnessQuery } from '../model/query.js';
import { BoundedSearch } from './bounded.js';
import type { EngineName, Search, SearchLimits, Verdict } from './search.js';
import type { Workspace } from './workspace.js';

/** SAT's head start: a fixed part, and a part for encoding a large model. */
const HEAD_START = 100_000;
const HEAD_START_PER_EDGE = 500;
const FIRST_SLICE = 20_000;
const LARGEST_SLICE = 200_000;
const SLICE_GROWTH = 1.25;
/** The others' work for each unit of SAT's rises from the first figure to the second, by `SHARE_GROWTH` a round. */
const SHARES = { zones: [0.8, 1.3], induction: [0.3, 0.5] } as const;
const SHARE_GROWTH = 1.1;

export interface Decision {
  readonly verdict: Exclude<Verdict, { kind: 'declined' }>;
  readonly engine: EngineName;
}

/** Models on which another engine has beaten SAT: their next queries start without its head start. */
const struggles = new WeakMap<Workspace, WeakSet<Model>>();

export class Schedule {
  /** The last depth searched in full. */
  depth = -1;
  /** Counted work so far. */
  work = 0;
  private readonly sat: BoundedSearch;
  private readonly started: Search[];
  private readonly limits: SearchLimits;

  constructor(
    private readonly workspace: Workspace,
    private readonly model: Model,
    private readonly query: WitnessQuery,
    depth: number,
    private readonly onDepth: (depth: number) => void = () => {},
  ) {
    this.limits = { depth, nonZeno: workspace.options.nonZeno, checkpoint: () => workspace.checkpoint() };
    this.sat = new BoundedSearch(workspace, model, query, this.limits, () => this.noteDepth(this.sat));
    this.started = [this.sat];
  }

  /** The cut-offs on which the SAT search's negative answers rest. */
  get assumptions(): string[] {
    return this.sat.assumptions;
  }

  stats(): Record<string, number> {
    const totals: Record<string, number> = {};
    for (const search of this.started)
      for (const [name, value] of Object.entries(search.stats())) totals[name] = (totals[name] ?? 0) + value;
    return totals;
  }

  /** Gives nothing if `budget` runs out. Throws `Unsupported` or `Stopped` when no engine is left. */
  async decide(budget = Infinity): Promise<Decision | undefined> {
    const { workspace, model, query } = this;
    const { engine } = workspace.options;
    const proving = this.limits.depth === Infinity;
    const hard = struggles.get(workspace) ?? new WeakSet<Model>();
    struggles.set(workspace, hard);
    const running = new Set<Search>([this.sat]);
    let complaint: Error | undefined;
    const turn = (search: Search, work: number): Decision | undefined => {
      const outcome = this.advance(search, work);
      if (outcome === undefined || 'verdict' in outcome) return outcome;
      running.delete(search);
      // The SAT search takes on the most, so its reason says the most.
      if (search === this.sat || !complaint) complaint = outcome;
      return undefined;
    };

    if (engine === 'zones') {
      const zones = await this.start('zones');
      running.add(zones);
      while (running.has(zones) && this.work < budget) {
        const decision = turn(zones, LARGEST_SLICE);
        if (decision) return decision;
      }
      // Only SAT finds the witnesses of liveness queries.
      if (complaint && query.kind === 'reach') throw complaint;
    } else if (!hard.has(model)) {
      const alone = engine === 'sat' && !proving;
      const decision = turn(
        this.sat,
        Math.min(budget, alone ? Infinity : HEAD_START + HEAD_START_PER_EDGE * model.edges.length),
      );
      if (decision) return decision;
    }
    if (engine === 'auto') running.add(await this.start('zones'));
    if (query.kind === 'reach' && (engine === 'auto' || (engine === 'sat' && proving)))
      running.add(await this.start('induction'));

    for (let round = 0; running.size > 0 && this.work < budget; round++) {
      const slice = Math.min(LARGEST_SLICE, FIRST_SLICE * SLICE_GROWTH ** round);
      for (const search of [...running].reverse()) {
        const [first, last] =
          search.engine === 'sat' ? (process.env.IND ? [0.01, 0.01] : [1, 1]) : SHARES[search.engine];
        const decision = turn(search, slice * Math.min(last, first * SHARE_GROWTH ** round));
        if (!decision) continue;
        if (search !== this.sat) hard.add(model);
        return decision;
      }
      // An induction alone would go on for ever where there is a witness.
      if (round > 100 && [...running].every((search) => search.engine === 'induction')) running.clear();
    }
    if (running.size === 0) throw complaint;
    return undefined;
  }

  private async start(engine: 'zones' | 'induction'): Promise<Search> {
    const { workspace, model, query, limits } = this;
    const search =
      engine === 'zones'
        ? (await import('./zones/index.js')).zoneSearch(model, query, limits)
        : new (await import('./induction/induction.js')).Induction(
            workspace,
            model,
            query as ReachQuery,
            limits,
            (invariants) => this.sat.strengthen(invariants),
          );
    this.started.push(search);
    return search;
  }

  /** An error in place of a decision says why the engine has stepped aside. */
  private advance(search: Search, work: number): Decision | Error | undefined {
    this.work += work;
    let verdict: Verdict | undefined;
    try {
      verdict = search.advance(work);
    } catch (error) {
      if (!(error instanceof Unsupported)) throw error;
      this.workspace.forgetShared();
      return error;
    }
    const comparable = this.noteDepth(search);
    if (verdict?.kind === 'declined')
      return verdict.limit ? new Stopped(verdict.limit) : new Unsupported(verdict.reason);
    if (verdict && verdict.kind !== 'proved' && !comparable)
      return new Unsupported('the zone search counts single transitions only');
    return verdict && { verdict, engine: search.engine };
  }

  /** Says whether this engine's depths are the kind that the user asked for. */
  private noteDepth(search: Search): boolean {
    const { engine, steps, encoding } = this.workspace.options;
    const comparable = search === this.sat || engine === 'zones' || (steps === 'single' && encoding !== 'region');
    if (comparable && search.depth > this.depth) {
      this.depth = search.depth;
      this.onDepth(this.depth);
    }
    return comparable;
  }
}
