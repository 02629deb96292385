// Shows that a liveness query has no witness: no run idles, sticks, is overdue or loops while the predicate holds.
import type { PersistQuery } from '../../model/query.js';
import type { SearchLimits } from '../search.js';
import type { Test } from './conditions.js';
import { CycleSearch } from './cycles.js';
import { Frontier } from './frontier.js';
import type { Site, ZoneGraph } from './graph.js';
import { Holding } from './holding.js';
import type { Task } from './meter.js';
import { Projection } from './projection.js';
import { splitOnDiagonals } from './simulation.js';
import { Starts } from './starts.js';
import { VectorTable } from './tables.js';
import type { Zone } from './zone.js';
import { NO_NODE } from './zone-store.js';

/** `suspected` means that it takes bounds that preserve deadlocks to tell. */
export type Persistence = 'clear' | 'proved' | 'witness' | 'suspected';

/**
 * The phase of a node that is reachable in any way. Phases from 0 up are those of runs on which the predicate has held
 * since the premise, and count their transitions if the query bounds them.
 */
const FREE = -1;

export class PersistSearch {
  private readonly holding: Holding;
  private readonly premise?: Test;
  private readonly frontier: Frontier;
  private readonly projection: Projection;
  /** Pairs of a discrete state and a phase. */
  private readonly keys: VectorTable;
  private depth = 0;
  private outcome?: Persistence;

  /** `preservesDeadlocks` describes the graph's clock bounds. */
  constructor(
    private readonly graph: ZoneGraph,
    private readonly query: PersistQuery,
    private readonly limits: SearchLimits,
    private readonly preservesDeadlocks: boolean,
  ) {
    this.holding = new Holding(graph, query.predicate);
    this.premise = query.premise && graph.compile(query.premise);
    this.frontier = new Frontier(graph.meter);
    this.projection = new Projection(graph);
    this.keys = new VectorTable(2, graph.meter);
  }

  /** Without `mayFail`, the states that no witness can pass through need no visit. */
  *decide(mayFail: boolean): Task<Persistence> {
    const { graph, frontier, limits } = this;
    const starts = new Starts(graph);
    for (const site of starts.sites()) {
      graph.pool.used = 0;
      const { entries, failing } = starts.zones(site);
      if (failing.length > 0) return 'witness';
      if (this.premise || mayFail) this.enterFree(site, entries);
      if (!this.premise) this.enterHolding(site, entries, 0);
      if (this.outcome) return this.outcome;
      if (graph.meter.exhausted) yield;
    }
    for (
      let node = frontier.peek();
      node !== NO_NODE && frontier.depthOf(node) < limits.depth;
      node = frontier.peek()
    ) {
      this.expand(node);
      if (this.outcome) return this.outcome;
      if (graph.meter.exhausted) yield;
    }
    const exhausted = frontier.peek() === NO_NODE;
    // An endless run would have been overdue.
    if (!exhausted || this.query.within === undefined) {
      yield* this.projection.prune();
      const horizon = exhausted ? Infinity : limits.depth;
      const loops = (yield* this.mayLoop(horizon, false)) && (!limits.nonZeno || (yield* this.mayLoop(horizon, true)));
      if (loops) return 'witness';
    }
    graph.meter.depth = exhausted ? this.depth : limits.depth;
    return exhausted ? 'proved' : 'clear';
  }

  private stateOf(node: number): number {
    return this.keys.words[2 * this.frontier.store.keyOf(node)];
  }

  private phaseOf(node: number): number {
    return this.keys.words[2 * this.frontier.store.keyOf(node) + 1];
  }

  private isNew(site: Site, phase: number, zone: Zone): boolean {
    this.keys.probe[0] = site.state;
    this.keys.probe[1] = phase;
    return this.frontier.add(this.keys.number(), zone, site.frame, this.depth) !== NO_NODE;
  }

  private expand(node: number): void {
    const { graph } = this;
    const [site, phase] = [graph.load(this.stateOf(node)), this.phaseOf(node)];
    this.depth = this.frontier.depthOf(node) + 1;
    graph.pool.used = 0;
    const moves = graph.moves(this.frontier.take(graph.pool.take(site.frame.clocks.length)));
    const used = graph.pool.used;
    for (const move of moves) {
      const { target } = move;
      graph.pool.used = used;
      if (move.outOfScope) continue;
      if (!target) this.outcome = 'witness';
      else if (phase === FREE) this.enterFree(target, graph.entries(site, move, target));
      else if (
        this.enterHolding(target, graph.entries(site, move, target), this.query.within === undefined ? 0 : phase + 1)
      ) {
        this.projection.add(site.state, target.state);
      }
    }
  }

  private enterFree(site: Site, entries: readonly Zone[]): void {
    const { graph } = this;
    const { frame } = site;
    for (const entry of entries) {
      for (const zone of splitOnDiagonals(graph.pool, graph.elapse(site, entry), frame)) {
        if (!this.isNew(site, FREE, zone)) continue;
        graph.load(site.state);
        const premise = this.premise?.();
        for (const condition of [this.holding.predicate(), premise]) {
          if (condition && graph.splitter.failing(zone, frame, condition).length > 0) this.outcome = 'witness';
        }
        if (premise) this.enterHolding(site, graph.splitter.where(zone, frame, premise), 0);
      }
    }
  }

  /** Returns whether the predicate holds anywhere in `entries`. */
  private enterHolding(site: Site, entries: readonly Zone[], phase: number): boolean {
    const { holding } = this;
    this.graph.load(site.state);
    const zones = holding.elapse(site, entries);
    for (const zone of zones) {
      if (!this.isNew(site, phase, zone)) continue;
      if (phase >= (this.query.within ?? Infinity) || holding.canIdle(site, zone)) this.outcome = 'witness';
      else if (this.limits.nonZeno || !(this.preservesDeadlocks || holding.maySimulateStuck(site, zone))) continue;
      else if (holding.canStick(site, zone)) this.outcome = 'witness';
      else if (!this.preservesDeadlocks) this.outcome ??= 'suspected';
    }
    return zones.length > 0;
  }

  /** The zones still listed simulate all others, so every loop shows from one of them. */
  private *mayLoop(horizon: number, divergent: boolean): Task<boolean> {
    const { graph, frontier } = this;
    const cycles = new CycleSearch(graph, this.holding, this.projection, divergent);
    for (let node = 0; node < frontier.store.count; node++) {
      graph.meter.spend(0.1);
      if (graph.meter.exhausted) yield;
      if (this.phaseOf(node) === FREE || !frontier.isListed(node)) continue;
      if (!this.projection.reachesCycle(this.stateOf(node))) continue;
      const site = graph.load(this.stateOf(node));
      graph.pool.used = 0;
      const zone = frontier.store.read(node, graph.pool.take(site.frame.clocks.length));
      if (yield* cycles.mayLoopFrom(site, zone, horizon - frontier.depthOf(node))) return true;
    }
    return false;
  }
}
