import type { Model } from '../model/model.js';
import { Rational } from '../model/rational.js';
import type { Start } from '../model/run.js';
import { insist } from './faults.js';
import { present, type Value } from './values.js';

/** One state of a model. A transition changes it in place, and `tentatively` takes that back. */
export interface Configuration {
  readonly locations: number[];
  readonly cells: Value[];
  /** Top or front first. */
  readonly sequences: (readonly bigint[])[];
  clocks: Rational[];
  /** While a delay is scanned: the clocks whose value depends on its length. */
  running: boolean[];
  /** The sum of the delays so far. */
  delayed: Rational;
  /** The time of the last transition, and the state before it if a formula looks that far back. */
  entered: bigint;
  previous?: Configuration;
}

export function copyOf(state: Configuration): Configuration {
  return {
    ...state,
    locations: state.locations.slice(),
    cells: state.cells.slice(),
    sequences: state.sequences.slice(),
    clocks: state.clocks.slice(),
  };
}

export function startingWith({
  locations,
  cells,
  sequences,
  clocks,
}: Pick<Configuration, 'locations' | 'cells' | 'sequences' | 'clocks'>): Configuration {
  return { locations, cells, sequences, clocks, running: [], delayed: Rational.ZERO, entered: 0n };
}

export function timeOf(model: Model, state: Configuration): Rational {
  return model.tickCell === undefined ? state.delayed : Rational.of(present(state.cells[model.tickCell]));
}

/** Checks the choices of a start against their declarations. Formulas are not looked at. */
export function firstState(model: Model, start: Start): Configuration {
  insist(start.locations.length === model.processes.length, 'it does not give one location for each process');
  model.processes.forEach(({ name, initial }, process) => {
    insist(initial.includes(start.locations[process]), `${name} does not start in an initial location`);
  });
  const cells = model.cells.map(({ name, initial, min, max }, cell) => {
    const value = start.cells.get(cell) ?? (initial === undefined ? undefined : BigInt(initial));
    insist(value !== undefined, `${name} is given no initial value`);
    if (initial === undefined) insist(value >= min && value <= max, `${name} cannot start at ${value}`);
    else insist(value === BigInt(initial), `${name} starts at ${initial}, not at ${value}`);
    return value;
  });
  const clocks = model.clocks.map(({ name, open }, clock) => {
    const value = start.clocks.get(clock) ?? Rational.ZERO;
    const allowed = value.sign === 0 || (open && value.sign > 0 && (value.isInteger || model.time === 'dense'));
    insist(allowed, `${name} cannot start at ${value}`);
    return value;
  });
  const sequences = model.sequences.map(({ name, initial, min, max }, sequence) => {
    const symbols = start.sequences.get(sequence) ?? initial?.map(BigInt);
    insist(symbols, `${name} is given no initial contents`);
    const allowed = initial ? `${initial}` === `${symbols}` : symbols.every((each) => each >= min && each <= max);
    insist(allowed, `${name} cannot start as [${symbols}]`);
    return symbols;
  });
  return startingWith({ locations: start.locations.slice(), cells, sequences, clocks });
}
