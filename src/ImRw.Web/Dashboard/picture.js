// The network picture, on Cytoscape.js. The tracker bounds its size, and the library is loaded only when it is first drawn.
import { campaignPath, json } from './api.js';
import { byId, colour, count, idText, number, percent, plain } from './dom.js';
import { fill } from './feedback.js';
import { people, person } from './people.js';
import { on } from './state.js';

const LONGEST_LABEL = 18;
const NAMES_SHOWN = 4;
const MARGIN = 28;
const NARROW = 500;
const ZOOM_STEP = 1.4;
const HINT = 'Choose a node, or step through the seeds with the arrow keys.';

const host = byId('picture');
let graph = null;
let step = -1;


/** The picture is laid out in the screen's own pixels. Zooming in spreads it, and leaves nodes and labels at their size. */
function style() {
  const unit = (host.clientWidth < NARROW ? 0.75 : 1) / (graph?.zoom() ?? 1);
  const size = (pixels) => ({ width: pixels * unit, height: pixels * unit });
  const label = {
    label: 'data(label)', color: colour('--text'), 'font-size': 12 * unit, 'font-family': 'system-ui, sans-serif',
    'text-valign': 'bottom', 'text-margin-y': 2 * unit, 'text-outline-color': colour('--card'), 'text-outline-width': 2 * unit,
  };
  const arrow = { 'target-arrow-shape': 'triangle', 'target-arrow-color': colour('--edge'), 'arrow-scale': 0.45 * unit };
  return [
    { selector: 'node', style: { ...size(9), 'background-color': colour('--reached'), 'background-opacity': 'data(strength)' } },
    { selector: '.item', style: { ...size(10), shape: 'round-rectangle', 'background-color': colour('--item') } },
    { selector: '.seed', style: { ...size(18), 'background-color': colour('--accent'), 'z-index': 2, ...label } },
    { selector: 'edge', style: { width: 0.8 * unit, opacity: 0.7, 'line-color': colour('--edge'), 'curve-style': 'straight', ...arrow } },
    { selector: 'node.near', style: label },
    { selector: '.far', style: { opacity: 0.15 } },
  ];
}

function labelOf({ id, name }) {
  const letters = [...plain(name ?? id)];
  return letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join('')}…` : letters.join('');
}

/** The seeds start on a circle and the others beside a source of theirs, so the same answer settles into much the same picture. */
function elementsOf({ nodes, edges }) {
  const seeds = nodes.filter((node) => node.rank).length;
  const around = (centre, radius, angle) => ({ x: centre.x + radius * Math.cos(angle), y: centre.y + radius * Math.sin(angle) });
  const middle = { x: 0, y: 0 };
  const places = nodes.map(({ rank }) => rank && around(middle, 300, (2 * Math.PI * rank) / seeds));
  edges.forEach(({ from, to }) => { places[to] ||= places[from] && around(places[from], 50, to * 2.4); });
  return [
    ...nodes.map((node, index) => ({
      data: { id: `n${index}`, node, label: labelOf(node), strength: node.kind || node.rank ? 1 : 0.35 + 0.65 * node.probability },
      classes: node.rank ? 'seed' : node.kind ? 'item' : 'reached',
      position: places[index] || around(middle, 100, index),
    })),
    ...edges.map(({ from, to }, index) => ({ data: { id: `e${index}`, source: `n${from}`, target: `n${to}` } })),
  ];
}

function caption(chosen) {
  const { id, kind, name, rank, probability } = chosen.data('node');
  const users = (nodes) => nodes.map((node) => node.data('node').id);
  const reached = users(chosen.outgoers('.reached'));
  const leadsTo = reached.length ? [' Drawn as reaching ', ...people(reached, NAMES_SHOWN), '.'] : [];
  return kind ? ['Item ', idText(id), ' (', idText(kind), '), shared by ', ...people(users(chosen.incomers('node')), NAMES_SHOWN), '.', ...leadsTo]
    : [person(id, name), rank ? ` is seed ${rank}.` : ` is reached with a chance of ${percent(probability)}.`, ...leadsTo];
}

function highlight(chosen) {
  graph.elements().removeClass('near far');
  if (chosen) graph.elements().not(chosen.closedNeighborhood().addClass('near')).addClass('far');
  byId('picture-caption').replaceChildren(...(chosen ? caption(chosen) : [HINT]));
}

const restyle = () => graph?.style(style());

/** The layout knows nothing of labels, so seeds whose labels would overlap are moved apart. */
function separate(places, width, height) {
  for (let pass = 0; pass < 40; pass++) {
    places.forEach((one, index) => places.slice(0, index).forEach((other) => {
      const gap = one.y - other.y;
      const push = Math.abs(one.x - other.x) < width ? (Math.max(0, height - Math.abs(gap)) / 2) * (gap < 0 ? -1 : 1) : 0;
      one.y += push;
      other.y -= push;
    }));
  }
}

/** Stretches the layout over the whole frame. */
function fit() {
  if (!graph || !host.clientWidth) return;
  const nodes = graph.resize().nodes();
  const stretch = (axis, length, margin) => {
    const values = nodes.map((node) => node.position(axis));
    const [least, most] = [Math.min(...values), Math.max(...values)];
    nodes.forEach((node, index) => { node.position(axis, margin + (length - 2 * margin) * (most > least ? (values[index] - least) / (most - least) : 0.5)); });
  };
  const scale = host.clientWidth < NARROW ? 0.75 : 1;
  graph.batch(() => {
    stretch('x', host.clientWidth, 44 * scale);
    stretch('y', host.clientHeight, MARGIN);
    const places = graph.nodes('.seed').map((seed) => ({ ...seed.position() }));
    separate(places, 88 * scale, 38 * scale);
    graph.nodes('.seed').forEach((seed, index) => { seed.position(places[index]); });
    stretch('y', host.clientHeight, MARGIN);
  });
  graph.viewport({ zoom: 1, pan: { x: 0, y: 0 } });
  restyle();
}

function zoomBy(factor) {
  graph?.zoom({ level: graph.zoom() * factor, renderedPosition: { x: host.clientWidth / 2, y: host.clientHeight / 2 } });
  restyle();
}

function draw(cytoscape, answer) {
  // The wheel is left to scroll the page.
  graph = cytoscape({ container: host, elements: elementsOf(answer), style: style(), layout: { name: 'preset', fit: false }, minZoom: 1, maxZoom: 8, userZoomingEnabled: false, autounselectify: true });
  graph.layout({ name: 'cose', animate: false, fit: false, numIter: 600, idealEdgeLength: () => 40, nodeRepulsion: (node) => (node.hasClass('seed') ? 400_000 : 12_000), componentSpacing: 60 }).run();
  graph.on('tap', ({ target }) => highlight(target.isNode?.() ? target : null));
  step = -1;
  fit();
  highlight(null);
}

export function showPicture(campaign) {
  graph?.destroy();
  graph = null;
  byId('picture-caption').replaceChildren();
  fill(byId('picture-detail'), async (signal) => {
    const [answer, library] = await Promise.all([json(campaignPath(campaign, 'graph'), { signal }), import('./cytoscape.esm.min.mjs')]);
    signal.throwIfAborted();
    if (answer.nodes.length === 0) return ['There are no seeds to draw.'];
    draw(library.default, answer);
    const [seeds, users, items] = ['.seed', '.reached', '.item'].map((kind) => graph.nodes(kind).length);
    return [`${seeds < answer.seedCount ? `The first ${number(seeds)} of ` : ''}${count(answer.seedCount, 'seed')}, ${count(users, 'user')} whom they reach most directly, and ${count(items, 'shared item')}.`];
  });
  byId('picture-detail').textContent = 'Drawing…';
}

host.addEventListener('keydown', (event) => {
  const move = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
  if (!graph || !(move || event.key === 'Escape')) return;
  event.preventDefault();
  const seeds = graph.nodes('.seed');
  step = move ? (Math.max(step, move > 0 ? -1 : 0) + move + seeds.length) % seeds.length : -1;
  highlight(seeds[step]);
});
byId('zoom-in').addEventListener('click', () => zoomBy(ZOOM_STEP));
byId('zoom-out').addEventListener('click', () => zoomBy(1 / ZOOM_STEP));
byId('zoom-fit').addEventListener('click', fit);
new ResizeObserver(fit).observe(host);
on('theme', restyle);
