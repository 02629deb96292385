// A lane for each process, a column for each step, and an arrow from a sender to each of its partners.
import { arrowhead, CHARACTER, html, shorten, svg } from './dom.js';
import type { Frame, WitnessView } from './view.js';

const HEADER = 58;
const LANE = 38;
const MARGIN = 28;
const DOT = 6;
const LONGEST_NAME = 22;

interface Timeline {
  element: HTMLElement;
  select(frame: number): void;
}

function middleOf(lane: number): number {
  return HEADER + LANE * (lane + 0.5);
}

/** A bar for each stay in a location. */
function stays(frames: readonly Frame[], lane: number, xOf: (frame: number) => number): SVGElement[] {
  const starts = frames.flatMap((frame, index) =>
    index === 0 || frame.moves.some((move) => move.lane === lane) ? index : [],
  );
  return starts.map((start, position) => {
    const name = frames[start].locations[lane];
    const [x, y] = [xOf(start), middleOf(lane)];
    const hue = [...name].reduce((sum, letter) => (sum * 47 + letter.charCodeAt(0)) % 360, 0);
    const width = xOf(starts[position + 1] ?? frames.length) - x - 2;
    return svg('g', { class: 'stay' }, [
      svg('title', {}, [name]),
      svg('rect', { x, y: y - 12, width, height: 24, rx: 5, fill: `hsl(${hue} 55% 89%)` }),
      svg('text', { x: x + 12, y: y + 4 }, [shorten(name, LONGEST_NAME)]),
    ]);
  });
}

function firing({ moves }: Frame, x: number): SVGElement[] {
  const [sender, ...partners] = moves;
  const arrows = partners.map(({ lane }, order) => {
    const from = { x, y: middleOf(sender.lane) };
    const tip = { x, y: middleOf(lane) - Math.sign(lane - sender.lane) * DOT };
    const line = svg('path', { d: `M${x} ${from.y}V${tip.y}` });
    return svg('g', { class: 'sync' }, [svg('title', {}, [partners[order].text]), line, arrowhead(from, tip)]);
  });
  const dots = moves.map(({ lane, text }) =>
    svg('circle', { class: 'fired', cx: x, cy: middleOf(lane), r: DOT }, [svg('title', {}, [text])]),
  );
  return arrows.concat(dots);
}

export function timeline({ lanes, frames, loopStart }: WitnessView, onPick: (frame: number) => void): Timeline {
  const widest = frames
    .flatMap(({ locations, time, marks }) => [...locations, `t=${time}`, marks.join(', ')])
    .reduce((most, text) => Math.max(most, Math.min(text.length, LONGEST_NAME)), 0);
  const room = Math.min(150, (Math.min(window.innerWidth, 1400) - 260) / frames.length);
  const column = Math.max(room, widest * CHARACTER + 26);
  const xOf = (frame: number): number => MARGIN + frame * column;
  const height = HEADER + LANE * lanes.length + 6;

  const columns = frames.map((frame, index) => {
    const x = xOf(index) - 14;
    const group = svg('g', { class: 'column' }, [
      svg('rect', { x, y: 2, width: column, height: height - 4, rx: 6 }),
      svg('text', { class: 'title', x: x + 8, y: 19 }, [frame.title]),
      svg('text', { class: 'time', x: x + 8, y: 35 }, [`t=${frame.time}`]),
      svg('text', { class: 'mark', x: x + 8, y: 51 }, [frame.marks.join(', ')]),
    ]);
    group.addEventListener('click', () => onPick(index));
    return group;
  });
  const loop = loopStart !== undefined && `M${xOf(frames.length) - 2} ${height - 12}v10H${xOf(loopStart)}v-10`;
  const drawing = svg('svg', { width: xOf(frames.length) + 8, height, role: 'img', 'aria-label': 'Timeline' }, [
    svg('g', {}, columns),
    svg('g', { class: 'marks' }, [
      ...lanes.map((_, lane) => svg('g', { class: 'lane' }, stays(frames, lane, xOf))),
      ...frames.flatMap((frame, index) => firing(frame, xOf(index))),
      loop && svg('path', { class: 'loop', d: loop }),
    ]),
  ]);
  const names = lanes.map(({ process }) => html('div', { style: `line-height:${LANE}px`, title: process }, [process]));
  const sidebar = html('div', { class: 'lane-names', style: `padding-top:${HEADER}px;height:${height}px` }, names);
  const element = html('div', { class: 'timeline card' }, [sidebar, drawing]);

  const select = (frame: number): void => {
    for (const [index, group] of columns.entries()) group.classList.toggle('current', index === frame);
    const reveal = (offset: number, start: number, size: number, view: number): number =>
      Math.min(start, Math.max(offset, start + size - view));
    element.scrollLeft = reveal(
      element.scrollLeft,
      xOf(frame) - MARGIN,
      column + MARGIN,
      element.clientWidth - sidebar.offsetWidth,
    );
    const lane = frames[frame].moves[0]?.lane ?? 0;
    element.scrollTop = reveal(element.scrollTop, LANE * lane, HEADER + LANE, element.clientHeight);
  };
  return { element, select };
}
