// The script of every page.
import { html, list } from './dom.js';
import { drawSweep } from './sweep.js';
import type { PageView, ResultView } from './view.js';
import { type Player, player } from './witness.js';

function drawResults(results: readonly ResultView[]): HTMLElement[] {
  const stage = html('section');
  let playing: Player | undefined;
  const open = (index: number): void => {
    const { notes, witness } = results[index];
    playing = witness && player(witness);
    stage.replaceChildren(html('div', {}, [list('notes', notes), playing?.element]));
    for (const [position, tab] of tabs.entries()) tab.setAttribute('aria-pressed', `${position === index}`);
  };
  const tabs = results.map(({ label, tone, title, verdict }, index) => {
    const parts = [
      html('span', { class: `badge ${tone}` }, [label]),
      html('code', {}, [title]),
      html('span', { class: 'quiet' }, [verdict]),
    ];
    const tab = html('button', { type: 'button', class: 'result' }, parts);
    tab.addEventListener('click', () => open(index));
    return tab;
  });
  document.addEventListener('keydown', (event) => {
    if (!event.altKey && !event.ctrlKey && !event.metaKey && playing?.press(event.key)) event.preventDefault();
  });
  const firstWitness = results.findIndex(({ witness }) => witness);
  if (results.length > 0) open(Math.max(0, firstWitness));
  return [html('nav', { class: 'card' }, tabs), stage];
}

const view: PageView = JSON.parse(document.getElementById('view')?.textContent ?? '');
const heading = html('h1', {}, [view.title, html('span', { class: 'quiet' }, [view.subtitle])]);
document.title = view.title;
document.body.append(
  html('main', {}, [heading, ...(view.kind === 'check' ? drawResults(view.results) : view.sweeps.map(drawSweep))]),
);
