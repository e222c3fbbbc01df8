// The card of the network picture: its caption, its zoom, and stepping through the seeds by keyboard.
/** @import { Content, Graph, GraphNode, Page } from '../types.js' */
import { GREATEST_ZOOM } from '../model/address.js';
import { graphQuestion } from '../model/questions.js';
import { count, idText, nameText, number, percent } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { answered, asOf } from './parts/answered.js';
import { button, card, empty, isolated } from './parts/elements.js';
import { NetworkPicture, roleOf } from './parts/network-picture.js';
import { people, person } from './parts/people.js';

const LONGEST_LABEL = 18;
const NAMES_SHOWN = 4;

/** @type {Readonly<Record<string, number>>} */
const MOVES = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/** Names a node in the address. A user and an item may have the same id. */
const keyOf = (/** @type {GraphNode | undefined} */ node) => (node ? `${node.kind ?? ''}:${node.id}` : '');

/** @type {(page: Page, node: GraphNode) => string} */
function labelOf(page, { id, kind, name }) {
  const known = kind ? null : page.nameOf(id ?? '', name);
  const letters = [...(known ? nameText(known) : idText(id ?? ''))];
  return letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join('')}…` : letters.join('');
}

/** @type {(page: Page, graph: Graph, chosen: number) => Content} */
function caption(page, { nodes, edges }, chosen) {
  if (chosen < 0) return 'Choose a node, or step through the seeds with the arrow keys.';
  const { id, kind, name, rank, probability } = nodes[chosen];
  const idsOf = (/** @type {GraphNode[]} */ some) => some.map((node) => node.id ?? '');
  const reached = idsOf(edges.filter(({ from, to }) => from === chosen && roleOf(nodes[to]) === 'reached').map(({ to }) => nodes[to]));
  const sources = idsOf(edges.filter(({ to }) => to === chosen).map(({ from }) => nodes[from]));
  return [
    kind
      ? ['Item ', isolated(id ?? ''), ' (', isolated(kind), '), shared by ', people(page, 'sharers', sources, NAMES_SHOWN), '.']
      : [person(page, id ?? '', name), rank ? ` is seed ${rank}.` : ` is reached with a chance of ${percent(probability ?? 0)}.`],
    reached.length > 0 && [' Drawn as reaching ', people(page, 'reached', reached, NAMES_SHOWN)],
  ];
}

/** @type {(page: Page, graph: Graph) => Content} */
function picture(page, graph) {
  const { state, act } = page;
  const { nodes, seedCount } = graph;
  if (nodes.length === 0) return empty('There are no seeds to draw.');
  const [seeds, users, items] = ['seed', 'reached', 'item'].map((role) => nodes.filter((node) => roleOf(node) === role));
  const chosen = nodes.findIndex((node) => keyOf(node) === state.address.node);
  const choose = (/** @type {GraphNode | undefined} */ node) => act.choose({ node: keyOf(node) }, true);
  const onKeyDown = (/** @type {KeyboardEvent} */ event) => {
    const move = MOVES[event.key];
    if (!move && event.key !== 'Escape') return;
    event.preventDefault();
    const from = Math.max(seeds.indexOf(nodes[chosen]), move > 0 ? -1 : 0);
    choose(move ? seeds[(from + move + seeds.length) % seeds.length] : undefined);
  };
  const drawn = `${seeds.length < seedCount ? `The first ${number(seeds.length)} of ` : ''}${count(seedCount, 'seed')}`;
  const others = `${count(users.length, 'user')} whom they reach most directly, and ${count(items.length, 'shared item')}`;
  const labels = nodes.map((node) => labelOf(page, node));
  const legend = Object.entries({ seed: 'Seed', reached: 'Reached; stronger is likelier', item: 'Shared item' });
  return [
    h('p', { id: 'picture-detail', class: 'detail' }, `${drawn}, ${others}.`),
    h(NetworkPicture, { graph, labels, chosen, zoom: state.address.zoom, theme: state.theme, onChoose: choose, onKeyDown }),
    h(
      'ul',
      { class: 'legend detail' },
      legend.map(([role, text]) => h('li', { class: role }, text)),
    ),
    h('p', { id: 'picture-caption', 'aria-live': 'polite' }, caption(page, graph, chosen)),
  ];
}

/** @type {(page: Page, refresh: () => void) => Content} */
export function pictureCard(page, refresh) {
  const { zoom } = page.state.address;
  const zoomTo = (/** @type {number} */ level) => () => page.act.choose({ zoom: level }, true);
  const tools = [
    button('−', zoomTo(zoom - 1), { id: 'zoom-out', 'aria-label': 'Zoom out', off: zoom === 1, repeats: true }),
    button('+', zoomTo(zoom + 1), { id: 'zoom-in', 'aria-label': 'Zoom in', off: zoom === GREATEST_ZOOM, repeats: true }),
    button('Fit', zoomTo(1), { id: 'zoom-fit' }),
  ];
  const content = answered(page, graphQuestion(page.state), 'Drawing…', (graph, answer) => [
    picture(page, graph),
    asOf(page, { ...answer, sequence: graph.sequence ?? answer.sequence }, refresh),
  ]);
  return card('picture', 'The seeds and whom they reach', tools, content);
}
