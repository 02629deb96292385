// A replayed run in the model's own names. This is stored JSON: fields may be added, never changed or removed.

/** An integer that a double cannot hold is written as a decimal string; a named value as its name. */
export type TraceValue = number | string;

export interface TraceState {
  /** Process to location. */
  locations: Record<string, string>;
  variables: Record<string, TraceValue>;
  /** Exact: `"3/2"`. */
  clocks: Record<string, string>;
  /** Stacks and queues, top or front first. Absent when the model has none. */
  sequences?: Record<string, TraceValue[]>;
}

export interface TraceEdge {
  process: string;
  /** Its position among the edges of its process. */
  index: number;
  source: string;
  target: string;
  label: string;
  selection?: string;
  line: number;
}

export interface TraceStep {
  delay: string;
  /** When the edges fire. Under the tick rule: the time after them. */
  time: string;
  edges: TraceEdge[];
  choices?: TraceValue[];
  /** Just after the edges; for a step that fails, just before them. */
  state: TraceState;
}

export interface TraceEnd {
  kind: 'target' | 'error' | 'loop' | 'idle' | 'stuck' | 'overdue';
  /** After the last step. */
  delay: string;
  time: string;
  state: TraceState;
  /** Sentences that say why this end makes the run a witness. */
  why: string[];
  error?: { message: string; file: string; line: number; column: number; inState: boolean };
  /** `start` is the index of the first step that repeats; `growing` names what gains on every round. */
  loop?: { start: number; mayBeZeno: boolean; growing: string[] };
}

export interface Trace {
  schema: 1;
  query: string;
  time: 'dense' | 'discrete';
  initial: TraceState;
  /** The names whose initial values the solver chose. */
  chosen: string[];
  steps: TraceStep[];
  premise?: { steps: number; offset: string };
  end: TraceEnd;
}
