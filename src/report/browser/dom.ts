// Builds elements. A string child becomes a text node, so nothing from a model is ever read as markup.

type Attributes = Record<string, string | number>;
type Child = Node | string | false | undefined;

function fill<T extends Element>(element: T, attributes: Attributes, children: readonly Child[]): T {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  for (const child of children) if (child) element.append(child);
  return element;
}

export function html(tag: string, attributes: Attributes = {}, children: readonly Child[] = []): HTMLElement {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, children: readonly Child[] = []): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function list(className: string, items: readonly string[]): HTMLElement | undefined {
  const entries = items.map((item) => html('li', {}, [item]));
  return entries.length > 0 ? html('ul', { class: className }, entries) : undefined;
}

/** The width of a character of the drawings' font. */
export const CHARACTER = 7.3;

export function shorten(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

export interface Point {
  x: number;
  y: number;
}

export function arrowhead(from: Point, tip: Point): SVGElement {
  const degrees = (Math.atan2(tip.y - from.y, tip.x - from.x) * 180) / Math.PI;
  return svg('path', {
    class: 'head',
    d: 'M0 0L-9 4L-9 -4Z',
    transform: `translate(${tip.x} ${tip.y}) rotate(${degrees})`,
  });
}
