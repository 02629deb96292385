// The rows of a sweep, gathered by query and configuration.
import { configurationsOf, type Grid, keyOf, parseGrid, type Value } from './grid.js';
import { isFailure, RowIndex } from './row-index.js';
import type { Configuration, SweepRow } from './types.js';

export interface Cell {
  readonly set: Configuration;
  /** By ascending depth. */
  readonly rows: readonly SweepRow[];
  /** The row that says most: the first with a run, a proof or a failure, or else the deepest. */
  readonly decisive?: SweepRow;
  readonly isFinished: boolean;
}

export interface Summary {
  readonly model: string;
  readonly axes: Grid['axes'];
  readonly queries: readonly { readonly text: string; readonly cells: readonly Cell[] }[];
  /** Configurations that lack rows, with their position in the grid. */
  readonly missing: readonly { readonly set: Configuration; readonly part: number; readonly isStarted: boolean }[];
}

export function gridsOf(rows: readonly SweepRow[]): Grid[] {
  return [...new Set(rows.map(({ grid }) => grid))].map(parseGrid);
}

/** Rows outside the grids are left out. There are several grids when a sweep has been widened. */
export function summarise(rows: readonly SweepRow[], grids: readonly Grid[], only?: readonly Configuration[]): Summary {
  const wanted = new Map<string, { set: Configuration; part: number; depths: readonly number[] }>();
  const keys = only && new Set(only.map(keyOf));
  const axes = new Map<string, Set<Value>>();
  for (const grid of grids) {
    configurationsOf(grid).forEach((set, position) => {
      const key = keyOf(set);
      if (keys?.has(key) === false) return;
      const depths = [...new Set([wanted.get(key)?.depths ?? [], grid.depths].flat())].sort((a, b) => a - b);
      wanted.set(key, { set, part: position + 1, depths });
      for (const [name, value] of Object.entries(set)) axes.set(name, (axes.get(name) ?? new Set()).add(value));
    });
  }

  const index = new RowIndex(rows);
  const points = [...wanted.values()];
  const queryCount = rows.reduce((most, { queryIndex }) => Math.max(most, queryIndex + 1), 0);
  const queries = Array.from({ length: queryCount }, (_, query) => {
    const cells = points.map(({ set, depths }): Cell => {
      const unread = index.rowsOf(set, 0).filter((row) => row.query === '');
      const asked = new Set(depths);
      const own = index.rowsOf(set, query).filter((row) => asked.has(row.depth) || isFailure(row));
      const known = own.length > 0 ? own : unread;
      const decisive = known.find(({ status }) => status !== 'none-within-depth') ?? known.at(-1);
      return { set, rows: known, decisive, isFinished: index.pending(set, query, depths).length === 0 };
    });
    return { text: rows.find((row) => row.queryIndex === query && row.query !== '')?.query ?? '', cells };
  });
  const missing = points
    .filter(({ set, depths }) => !index.isFinished(set, depths))
    .map(({ set, part }) => ({ set, part, isStarted: index.queryCount(set) > 0 }));
  return {
    model: rows[0]?.model ?? '',
    axes: Array.from(axes, ([name, values]) => [name, [...values]]),
    queries,
    missing,
  };
}
