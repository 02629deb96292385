// A model in a state, and what it takes to fire a transition: updates, invariants and priorities.
import type { Expr } from '../model/expression.js';
import { Unsupported } from '../model/limits.js';
import type { Location, Model } from '../model/model.js';
import { mentions } from '../model/walk.js';
import { atSomeInstant } from './delays.js';
import { type Chooser, Executor } from './executor.js';
import { attempt, insist, Rejection } from './faults.js';
import { type Network, nameOfEdge, networkOf } from './network.js';
import { type Configuration, copyOf, timeOf } from './state.js';
import { enabledTransitions, type Transition, transitionOf } from './transitions.js';

/** To learn whether a transition is possible: the values tried for one `choose`, and the combinations tried in all. */
const MAX_VALUES = 300n;
const MAX_COMBINATIONS = 10_000;
const MAX_BLOCKED_TRANSITIONS = 1_000_000;

const guardsReadPast = new WeakMap<Model, boolean>();

export class Machine extends Executor {
  readonly network: Network;
  private readonly keepsHistory: boolean;

  /** `formulas` are those that will be evaluated besides the model's own. */
  constructor(model: Model, state: Configuration, formulas: readonly Expr[]) {
    super(model, state);
    this.network = networkOf(model);
    const guards = (): Expr[] => model.edges.map(({ guard }) => guard);
    const inGuards = guardsReadPast.get(model) ?? (model.time === 'discrete' && mentions(guards(), 'past'));
    guardsReadPast.set(model, inGuards);
    this.keepsHistory = inGuards || (model.time === 'discrete' && mentions(formulas, 'past'));
  }

  locationOf(process: number): Location {
    return this.model.processes[process].locations[this.state.locations[process]];
  }

  nameOfLocation(process: number): string {
    return `${this.model.processes[process].name}.${this.locationOf(process).name}`;
  }

  /** The first process whose invariant is false or fails to evaluate. */
  brokenInvariant(): number | undefined {
    return this.unobserved(() =>
      this.network.withInvariants.find((process) => !this.holds(this.locationOf(process).invariant)),
    );
  }

  /** On entering a state, where a fault in any invariant goes before another's being false. */
  checkInvariants(): void {
    let broken: number | undefined;
    for (const process of this.network.withInvariants) {
      const { invariant } = this.locationOf(process);
      if ((invariant.kind === 'const' && invariant.value !== 0) || this.test(invariant)) continue;
      broken ??= process;
    }
    if (broken !== undefined) throw new Rejection(`the invariant of ${this.nameOfLocation(broken)} is false`);
  }

  /** Fires these edges, or throws a `Rejection` or a `ModelFault` and changes nothing. */
  fire(edges: readonly number[], chooser: Chooser): void {
    const transition = transitionOf(this, edges);
    const rival = this.network.hasPriorities && this.findPossible((other) => this.outranks(other, transition));
    if (rival) throw new Rejection(`${nameOfEdge(this.model, rival.edges[0])} is possible and has a higher priority`);
    const previous = this.keepsHistory ? copyOf(this.state) : undefined;
    this.tentatively(() => this.apply(edges, chooser, false), true);
    if (previous) Object.assign(this.state, { previous, entered: timeOf(this.model, this.state).floor() });
  }

  /** Why a transition that passes rules 1 and 2 is not possible; nothing if it is. */
  obstacleTo({ edges }: Transition): string | undefined {
    // An odometer over the choices met, each counting from one end of its range.
    const wheels: { position: bigint; size: bigint }[] = [];
    for (let tries = 1; ; tries++) {
      let depth = 0;
      const chooser: Chooser = (low, high) => {
        const count = low === undefined || high === undefined ? MAX_VALUES : high - low + 1n;
        wheels[depth] ??= { position: 0n, size: count < MAX_VALUES ? count : MAX_VALUES };
        const { position } = wheels[depth++];
        if (low !== undefined) return high !== undefined && position === MAX_VALUES - 1n ? high : low + position;
        return high === undefined ? position - MAX_VALUES / 2n : high - position;
      };
      const outcome = attempt(() => this.tentatively(() => this.apply(edges, chooser, true)));
      if (!(outcome instanceof Rejection)) return undefined;
      while (wheels.length > 0 && ++wheels[wheels.length - 1].position === wheels[wheels.length - 1].size) wheels.pop();
      if (wheels.length === 0 || tries === MAX_COMBINATIONS) return outcome.message;
    }
  }

  /** For what is evaluated on the side, and is no part of the step or formula being observed. */
  unobserved<T>(action: () => T): T {
    const { onRead, onWrite } = this;
    this.onRead = this.onWrite = undefined;
    try {
      return action();
    } finally {
      this.onRead = onRead;
      this.onWrite = onWrite;
    }
  }

  protected isDeadlocked(): boolean {
    return this.unobserved(() => !atSomeInstant(this, () => this.findPossible(() => true) !== undefined));
  }

  private findPossible(wanted: (transition: Transition) => boolean): Transition | undefined {
    return this.unobserved(() => {
      let count = 0;
      for (const transition of enabledTransitions(this)) {
        if (wanted(transition) && this.obstacleTo(transition) === undefined) return transition;
        if (++count === MAX_BLOCKED_TRANSITIONS) throw new Unsupported(`a state with over ${count} transitions to try`);
      }
      return undefined;
    });
  }

  private outranks(one: Transition, other: Transition): boolean {
    const { channels, defaultPriority, edges, processes } = this.model;
    const ofChannel = ({ channel }: Transition): number =>
      channel === undefined ? defaultPriority : channels[channel].priority;
    const ofProcesses = (transition: Transition): number =>
      transition.edges.reduce((best, edge) => Math.max(best, processes[edges[edge].process].priority), -Infinity);
    return (ofChannel(one) - ofChannel(other) || ofProcesses(one) - ofProcesses(other)) > 0;
  }

  private apply(edges: readonly number[], chooser: Chooser, ignoresRestrictions: boolean): void {
    this.chooser = chooser;
    this.ignoresRestrictions = ignoresRestrictions;
    for (const edge of edges) this.execute(this.model.edges[edge].update);
    for (const edge of edges) {
      const { process, target } = this.model.edges[edge];
      this.write(this.state.locations, process, target);
    }
    this.execute(this.model.afterStep);
    this.unobserved(() => this.checkInvariants());
  }
}

/** Hands out recorded choices; `finish` checks that none is left. */
export function recorded(choices: readonly bigint[]): { chooser: Chooser; finish: () => void } {
  let used = 0;
  return {
    chooser: () => {
      insist(used < choices.length, 'a choice is not recorded');
      return choices[used++];
    },
    finish: () => insist(used === choices.length, 'more choices are recorded than the updates make'),
  };
}
