// One witness, stepped through by keyboard or mouse.
import { type Drawing, drawAutomaton } from './automaton.js';
import { html, list } from './dom.js';
import { timeline } from './timeline.js';
import type { Frame, WitnessView } from './view.js';

/** With more lanes than this, the processes that move in the chosen step are drawn first. */
const FEW_AUTOMATA = 3;
const MOST_AUTOMATA = 6;

export interface Player {
  element: HTMLElement;
  /** Returns false for a key that it does not know. */
  press(key: string): boolean;
}

function valueTable({ names }: WitnessView, frame: Frame, clocks: boolean): HTMLElement | false {
  const changed = new Set(frame.changed);
  const rows = names.flatMap(({ name, isClock }, position) => {
    const cells = [html('th', {}, [name]), html('td', {}, [frame.values[position]])];
    return isClock === clocks ? html('tr', changed.has(position) ? { class: 'changed' } : {}, cells) : [];
  });
  return rows.length > 0 && html('table', {}, [html('caption', {}, [clocks ? 'Clocks' : 'Variables']), ...rows]);
}

export function player(view: WitnessView): Player {
  const { frames, lanes } = view;
  const last = frames.length - 1;
  const state = html('div', { class: 'state card', 'aria-live': 'polite' });
  const automata = html('div', { class: 'automata' });
  const drawings = new Map<number, Drawing>();
  const lanesView = timeline(view, show);
  let current = 0;

  function figure(lane: number, frame: Frame): HTMLElement[] {
    const { process, automaton } = lanes[lane];
    if (!automaton) return [];
    const drawing = drawings.get(lane) ?? drawAutomaton(automaton);
    drawings.set(lane, drawing);
    drawing.mark(frame.locations[lane], frame.moves.find((move) => move.lane === lane)?.edge);
    return [html('figure', { class: 'card' }, [html('figcaption', {}, [process]), drawing.element])];
  }

  function show(index: number): void {
    current = Math.max(0, Math.min(last, index));
    const frame = frames[current];
    const waited = frame.delay === '0' ? '' : `, after waiting ${frame.delay}`;
    const moves = frame.moves.map(({ text }) => text);
    state.replaceChildren(
      html('div', {}, [
        html('h3', {}, [frame.title]),
        html('p', { class: 'quiet' }, [`at time ${frame.time}${waited}`]),
        list('moves', moves),
        valueTable(view, frame, false),
        valueTable(view, frame, true),
      ]),
    );
    const movers = lanes.length > FEW_AUTOMATA ? frame.moves.map(({ lane }) => lane) : [];
    const drawn = [...new Set([...movers, ...lanes.keys()])];
    automata.replaceChildren(...drawn.slice(0, MOST_AUTOMATA).flatMap((lane) => figure(lane, frame)));
    lanesView.select(current);
  }

  const press = (key: string): boolean => {
    const target = new Map(Object.entries({ ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: last })).get(
      key,
    );
    if (target !== undefined) show(target);
    return target !== undefined;
  };
  const button = (text: string, key: string): HTMLElement => {
    const element = html('button', { type: 'button' }, [text]);
    element.addEventListener('click', () => press(key));
    return element;
  };
  const controls = html('div', { class: 'controls' }, [
    button('← Back', 'ArrowLeft'),
    button('Next →', 'ArrowRight'),
    html('span', { class: 'quiet' }, [`Keys: ← → Home End. ${view.omitted}`]),
  ]);
  const details = html('div', { class: 'details' }, [state, automata]);
  show(0);
  return { element: html('div', {}, [list('why', view.why), controls, lanesView.element, details]), press };
}
