// Facts about a model that every step of every unrolling needs: where its state lives, and who touches what.
import { pushTo } from '../src/circuit/words.js';
import type { Expr } from '../src/model/expression.js';
import type { Edge, Model } from '../src/model/model.js';
import { elementsOf, type Node, walk } from '../src/model/walk.js';

/** Slots of the state. */
export interface Footprint {
  readonly reads: ReadonlySet<number>;
  readonly writes: ReadonlySet<number>;
}

/** Transitions of which a parallel step fires at most one. */
export interface Group {
  readonly internal: number[];
  readonly syncs: number[];
  readonly senders: number[];
  readonly receivers: number[];
}

export function isTrue(expr: Expr): boolean {
  return expr.kind === 'const' && expr.value !== 0;
}

export class Layout {
  /** Slots hold the cells first, then the clocks, the sequences and the temps. */
  readonly firstClock: number;
  readonly firstSequence: number;
  readonly firstTemp: number;
  /** Each process's own edges, then the synchronisations and channels that it is the first to start. */
  readonly groups: Group[];
  readonly withCommitted: number[];
  /** The processes that have an urgent or committed location. */
  readonly withUrgent: number[];
  readonly withInvariant: number[];
  readonly withRates: number[];
  readonly hasPriorities: boolean;
  private readonly watchers = new Map<number, number[]>();
  private readonly footprints = new Map<Edge, Footprint>();

  constructor(private readonly model: Model) {
    this.firstClock = model.cells.length;
    this.firstSequence = this.firstClock + model.clocks.length;
    this.firstTemp = this.firstSequence + model.sequences.length;
    const having = (test: (location: Model['processes'][0]['locations'][0]) => boolean): number[] =>
      model.processes.flatMap(({ locations }, process) => (locations.some(test) ? [process] : []));
    this.withCommitted = having(({ committed }) => committed);
    this.withUrgent = having(({ committed, urgent }) => committed || urgent);
    this.withInvariant = having(({ invariant }) => !isTrue(invariant));
    this.withRates = having(({ rates }) => rates.length > 0);
    this.hasPriorities =
      model.channels.some(({ priority }) => priority !== model.defaultPriority) ||
      model.processes.some(({ priority }) => priority !== model.processes[0].priority);
    for (const process of this.withInvariant) {
      const { reads } = this.footprint(model.processes[process].locations.map(({ invariant }) => invariant));
      for (const slot of reads) pushTo(this.watchers, slot, process);
    }
    this.groups = this.findGroups();
  }

  /** The processes with an invariant that reads this slot. */
  watchersOf(slot: number): readonly number[] {
    return this.watchers.get(slot) ?? [];
  }

  /** Of its guard, channel index and update, and of what runs after every step. */
  footprintOf(edge: Edge): Footprint {
    let footprint = this.footprints.get(edge);
    if (!footprint) {
      const indices = 'channel' in edge.action ? edge.action.channel.subscripts.map(({ index }) => index) : [];
      footprint = this.footprint([edge.guard, ...indices, ...edge.update, ...this.model.afterStep]);
      this.footprints.set(edge, footprint);
    }
    return footprint;
  }

  footprint(roots: Iterable<Node>): Footprint {
    const reads = new Set<number>();
    const writes = new Set<number>();
    const addAll = (slots: Set<number>, first: number, address?: Parameters<typeof elementsOf>[0]): void => {
      if (address) for (const element of elementsOf(address)) slots.add(first + element);
    };
    walk(roots, (node) => {
      if ('place' in node) {
        if (node.place.space === 'cell') addAll(node.kind === 'read' ? reads : writes, 0, node.place);
      } else if ('clock' in node) {
        addAll(node.kind === 'setClock' ? writes : reads, this.firstClock, node.clock);
        addAll(reads, this.firstClock, 'minus' in node ? node.minus : 'source' in node ? node.source : undefined);
      } else if ('sequence' in node) {
        reads.add(this.firstSequence + node.sequence);
        if (node.kind === 'push' || node.kind === 'pop') writes.add(this.firstSequence + node.sequence);
      } else if (node.kind === 'now' && this.model.tickCell !== undefined) reads.add(this.model.tickCell);
    });
    return { reads, writes };
  }

  private findGroups(): Group[] {
    const { model } = this;
    const owners = new Map<Group, number>();
    const newGroup = (owner: number): Group => {
      const group = { internal: [], syncs: [], senders: [], receivers: [] };
      owners.set(group, owner);
      return group;
    };
    model.processes.forEach(({ edges }, process) => {
      const internal = edges.filter((edge) => model.edges[edge].action.kind === 'internal');
      if (internal.length > 0) Object.assign(newGroup(process), { internal });
    });
    model.syncs.forEach(({ members }, sync) => {
      if (members.length > 0) newGroup(members[0].process).syncs.push(sync);
    });

    // Channels that one edge could name belong together.
    const leaders = model.channels.map((_, channel) => channel);
    const leaderOf = (channel: number): number => {
      while (leaders[channel] !== channel) channel = leaders[channel] = leaders[leaders[channel]];
      return channel;
    };
    for (const { action } of model.edges) {
      if ('channel' in action)
        for (const other of elementsOf(action.channel)) leaders[leaderOf(other)] = leaderOf(action.channel.base);
    }
    const byLeader = new Map<number, Group>();
    model.edges.forEach(({ action, process }, edge) => {
      if (action.kind !== 'send') return;
      const leader = leaderOf(action.channel.base);
      const group = byLeader.get(leader) ?? newGroup(process);
      byLeader.set(leader, group);
      group.senders.push(edge);
    });
    model.edges.forEach(({ action }, edge) => {
      if (action.kind === 'receive') byLeader.get(leaderOf(action.channel.base))?.receivers.push(edge);
    });
    return [...owners].sort(([, a], [, b]) => a - b).map(([group]) => group);
  }
}

const layouts = new WeakMap<Model, Layout>();

export function layoutOf(model: Model): Layout {
  const layout = layouts.get(model) ?? new Layout(model);
  layouts.set(model, layout);
  return layout;
}
