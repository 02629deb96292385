// The static analysis of a model, shared by all its queries.
import type { Expr, Place } from '../../model/expression.js';
import type { Model } from '../../model/model.js';
import { predicatesOf, type WitnessQuery } from '../../model/query.js';
import { Ranges } from '../../model/ranges.js';
import { elementsOf, forEachChild, mentions, type Node, rootsOf, walk } from '../../model/walk.js';
import type { SearchLimits } from '../search.js';
import { type ClockBounds, ClockFlow } from './clock-bounds.js';
import { Demands, type Outcome } from './demands.js';
import { Declined, type Meter } from './meter.js';
import { Symmetry, type Twin } from './symmetry.js';
import { Wiring } from './wiring.js';

/** What a search for one query needs to know, and what it may leave out. */
export interface Plan {
  readonly wiring: Wiring;
  readonly bounds: readonly ClockBounds[];
  /** Unbounded cells that are only ever added to, like the time under the tick rule. They are no part of a state. */
  readonly tallies: ReadonlySet<number>;
  readonly groups: readonly (readonly Twin[])[];
}

const UNSUPPORTED: Partial<Record<Node['kind'], string>> = {
  clockValue: 'a clock used as an integer',
  now: 'the elapsed time used as an integer',
  atStart: 'a query about the start of a run',
  past: 'a formula about the past',
  allTimes: 'a quantifier over time',
};

function unsupportedIn(roots: Iterable<Node>): string | undefined {
  let construct: string | undefined;
  walk(roots, (node) => {
    construct ??= UNSUPPORTED[node.kind];
  });
  return construct;
}

function stopwatchIn(model: Model): string | undefined {
  for (const { locations } of model.processes) {
    for (const { rates, span } of locations) {
      const stops = rates.some(
        ({ clock, rate }) => rate.kind !== 'const' || rate.value !== 1 || clock.subscripts.length,
      );
      if (stops) return `the stopwatch at line ${span.line}`;
    }
  }
  return undefined;
}

function refuse(construct: string | undefined): void {
  if (construct) throw new Declined(`the zone search cannot handle ${construct}`);
}

/** Removes the cells that are read or written other than by `cell = cell + amount`, the amount never negative. */
function dropRead(cells: Set<number>, roots: readonly Node[], ranges: Ranges): void {
  const visit = (node: Node): void => {
    if (node.kind === 'assign' && node.value.kind === 'arithmetic' && node.value.op === '+') {
      const { left, right } = node.value;
      const isSelf = ({ space, base, subscripts }: Place): boolean =>
        space === 'cell' && base === node.place.base && subscripts.length === 0;
      if (isSelf(node.place) && left.kind === 'read' && isSelf(left.place) && ranges.of(right).min >= 0) {
        visit(right);
        return;
      }
    }
    if ('place' in node && node.place.space === 'cell') for (const cell of elementsOf(node.place)) cells.delete(cell);
    forEachChild(node, visit);
  };
  roots.forEach(visit);
}

const analyses = new WeakMap<Model, Analysis>();

export class Analysis {
  private readonly wiring: Wiring;
  private readonly symmetry: Symmetry;
  private readonly ranges: Ranges;
  private readonly flow: ClockFlow;
  private readonly tallies = new Set<number>();
  private readonly bounds = new Map<Outcome, ClockBounds>();

  private constructor(private readonly model: Model) {
    refuse(stopwatchIn(model) ?? unsupportedIn(rootsOf(model)));
    this.wiring = new Wiring(model);
    this.symmetry = new Symmetry(model);
    this.ranges = new Ranges(model);
    this.flow = new ClockFlow(model, this.ranges);
    model.cells.forEach(({ max, initial }, cell) => {
      if (max === Infinity && initial !== undefined) this.tallies.add(cell);
    });
    if (this.tallies.size > 0) dropRead(this.tallies, rootsOf(model), this.ranges);
  }

  static of(model: Model): Analysis {
    const analysis = analyses.get(model) ?? new Analysis(model);
    analyses.set(model, analysis);
    return analysis;
  }

  /** With `guards` set to `both`, valuations that simulate each other also disable the same transitions. */
  planFor(query: WitnessQuery, limits: SearchLimits, guards: Outcome, meter: Meter): Plan {
    const predicates = predicatesOf(query);
    refuse(unsupportedIn(predicates));
    const isReach = query.kind === 'reach';
    const bounds = [this.modelBounds(guards), this.queryBounds(predicates, isReach ? 'true' : 'both')];
    if (!isReach && limits.nonZeno) {
      bounds.push({ everywhere: new Map([[this.model.clocks.length, { lower: 1 }]]), local: [], diagonals: [] });
    }
    const tallies = new Set(this.tallies);
    if (tallies.size > 0) dropRead(tallies, predicates, this.ranges);
    // A loop may come back to a representative later than it comes back to the state.
    const groups = isReach || limits.depth === Infinity ? this.symmetry.groupsFor(predicates, meter) : [];
    return { wiring: this.wiring, bounds, tallies, groups };
  }

  private modelBounds(wanted: Outcome): ClockBounds {
    // Under priorities, a transition is enabled by the others being disabled.
    const outcome = this.wiring.hasPriorities ? 'both' : wanted;
    const known = this.bounds.get(outcome);
    if (known) return known;
    const demands = new Demands(this.ranges);
    demands.addModel(this.model, outcome);
    const bounds = this.flow.boundsFor(demands);
    this.bounds.set(outcome, bounds);
    return bounds;
  }

  private queryBounds(predicates: readonly Expr[], outcome: Outcome): ClockBounds {
    const writesTemps = mentions(predicates, 'clock') && mentions(predicates, 'run');
    const demands = new Demands(writesTemps ? new Ranges(this.model, predicates) : this.ranges);
    for (const predicate of predicates) demands.add(predicate, undefined, outcome);
    return this.flow.boundsFor(demands);
  }
}
