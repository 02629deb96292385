// Draws one process, laid out by dagre.
import type { Automaton } from '../../api/types.js';
import { arrowhead, CHARACTER, html, type Point, shorten, svg } from './dom.js';

declare const dagre: typeof import('@dagrejs/dagre');

const LINE = 14;
const LONGEST_LINE = 30;
/** Beyond this, layout is slow and the picture says nothing. */
const MOST_ARROWS = 250;
/** More edges than this between two locations, as a select makes, share one arrow. */
const MOST_PARALLEL = 3;

export interface Drawing {
  element: Element;
  mark(location: string, edge?: number): void;
}

interface Line {
  text: string;
  role: string;
}

interface Arrow {
  source: number;
  target: number;
  edges: number[];
  lines: Line[];
}

function linesOf(roles: Record<string, string>): Line[] {
  return Object.entries(roles).flatMap(([role, text]) => (text ? { text, role } : []));
}

function arrowsOf({ edges }: Automaton): Arrow[] {
  const bundles = new Map<string, number[]>();
  edges.forEach(({ source, target }, index) => {
    const bundle = bundles.get(`${source} ${target}`) ?? [];
    bundle.push(index);
    bundles.set(`${source} ${target}`, bundle);
  });
  return [...bundles.values()]
    .flatMap((bundle) => (bundle.length > MOST_PARALLEL ? [bundle] : bundle.map((index) => [index])))
    .map((bundle) => {
      const { source, target, guard, label, update } = edges[bundle[0]];
      const lines = linesOf(bundle.length > 1 ? { label: `${bundle.length} edges` } : { guard, label, update });
      return { source, target, edges: bundle, lines };
    });
}

function sizeOf(lines: readonly Line[], padding: number): { width: number; height: number } {
  const longest = Math.min(LONGEST_LINE, Math.max(0, ...lines.map(({ text }) => text.length)));
  return { width: longest * CHARACTER + 2 * padding, height: lines.length * LINE + padding };
}

function caption(lines: readonly Line[], { x = 0, y = 0 }: Partial<Point>): SVGElement[] {
  return lines.map(({ text, role }, index) =>
    svg('text', { class: role, x, y: y + (index - lines.length / 2) * LINE + 11 }, [
      svg('title', {}, [text]),
      shorten(text, LONGEST_LINE),
    ]),
  );
}

/** Rounds off each bend. */
function curve(points: readonly Point[]): string {
  const bends = points.slice(1, -1).map(({ x, y }, index) => {
    const next = points[index + 2];
    return `Q${x} ${y} ${index === points.length - 3 ? `${next.x} ${next.y}` : `${(x + next.x) / 2} ${(y + next.y) / 2}`}`;
  });
  return `M${points[0].x} ${points[0].y}${bends.join('')}`;
}

export function drawAutomaton(automaton: Automaton): Drawing {
  const arrows = arrowsOf(automaton);
  if (arrows.length + automaton.locations.length > 2 * MOST_ARROWS || arrows.length > MOST_ARROWS) {
    const element = html('p', { class: 'quiet' });
    return { element, mark: (location) => element.replaceChildren(`In ${location}. Too large to draw.`) };
  }

  const graph = new dagre.graphlib.Graph({ multigraph: true });
  graph.setGraph({ nodesep: 26, ranksep: 26, edgesep: 14, marginx: 12, marginy: 12 });
  const captions = automaton.locations.map(({ name, invariant, urgent, committed }) =>
    linesOf({ name, invariant, kind: committed ? 'committed' : urgent ? 'urgent' : '' }),
  );
  for (const [index, lines] of captions.entries()) graph.setNode(`${index}`, sizeOf(lines, 14));
  for (const [index, { source, target, lines }] of arrows.entries()) {
    graph.setEdge(`${source}`, `${target}`, { ...sizeOf(lines, 3), labelpos: 'c' }, `${index}`);
  }
  dagre.layout(graph);

  const arrowShapes = arrows.map(({ source, target, lines }, index) => {
    const { points, ...label } = graph.edge(`${source}`, `${target}`, `${index}`);
    const line = svg('path', { d: curve(points) });
    return svg('g', { class: 'edge' }, [line, arrowhead(points.at(-2), points.at(-1)), ...caption(lines, label)]);
  });
  const locationShapes = automaton.locations.map(({ initial }, index) => {
    const { x, y, width, height } = graph.node(`${index}`);
    const ring = (inset: number): SVGElement =>
      svg('rect', {
        x: x - width / 2 + inset,
        y: y - height / 2 + inset,
        width: width - 2 * inset,
        height: height - 2 * inset,
        rx: 14 - inset,
      });
    return svg('g', { class: 'location' }, [ring(0), initial && ring(3), ...caption(captions[index], { x, y })]);
  });

  const { width, height } = graph.graph();
  const element = svg('svg', { width, height, role: 'img', 'aria-label': automaton.process }, [
    ...arrowShapes,
    ...locationShapes,
  ]);
  const mark = (location: string, edge = -1): void => {
    for (const [index, shape] of arrowShapes.entries())
      shape.classList.toggle('current', arrows[index].edges.includes(edge));
    for (const [index, shape] of locationShapes.entries())
      shape.classList.toggle('current', automaton.locations[index].name === location);
  };
  return { element, mark };
}
