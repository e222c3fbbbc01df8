// Draws a part of the network with Cytoscape.js, which is loaded when it is first needed. The library gets no pointer events: zooming
// enlarges the drawing within a frame that scrolls as any other does, so the picture never traps a finger or a wheel.
/** @import { Graph, GraphNode } from '../../types.js' */
/** @import { Core, Position, StylesheetJson } from 'cytoscape' */
import { Component, createRef, h } from '../../vendor/preact.mjs';
import { colour } from './chart.js';

const NARROW = 500;
const CLICK_RADIUS = 24;

export const roleOf = (/** @type {GraphNode} */ { rank, kind }) => (rank ? 'seed' : kind ? 'item' : 'reached');

/** @type {(unit: number) => StylesheetJson} */
function styleOf(unit) {
  const size = (/** @type {number} */ pixels) => ({ width: pixels * unit, height: pixels * unit });
  const label = /** @type {const} */ ({
    label: 'data(label)',
    color: colour('--text'),
    'font-size': 12 * unit,
    'font-family': 'system-ui, sans-serif',
    'text-valign': 'bottom',
    'text-margin-y': 2 * unit,
    'text-outline-color': colour('--card'),
    'text-outline-width': 2 * unit,
  });
  const arrow = /** @type {const} */ ({
    'target-arrow-shape': 'triangle',
    'target-arrow-color': colour('--edge'),
    'arrow-scale': 0.45 * unit,
  });
  return [
    {
      selector: 'node',
      style: { ...size(9), 'background-color': colour('--reached'), 'background-opacity': (node) => node.data('strength') },
    },
    { selector: '.item', style: { ...size(10), shape: 'round-rectangle', 'background-color': colour('--item') } },
    { selector: '.seed', style: { ...size(18), 'background-color': colour('--accent'), 'z-index': 2, ...label } },
    { selector: 'edge', style: { width: 0.8 * unit, opacity: 0.7, 'line-color': colour('--edge'), 'curve-style': 'straight', ...arrow } },
    { selector: 'node.near', style: label },
    { selector: '.far', style: { opacity: 0.15 } },
  ];
}

/** The seeds start on a circle and the others beside a source of theirs, so the same answer settles into much the same picture. */
function elementsOf(/** @type {Graph} */ { nodes, edges }) {
  /** @type {(centre: Position, radius: number, angle: number) => Position} */
  const around = ({ x, y }, radius, angle) => ({ x: x + radius * Math.cos(angle), y: y + radius * Math.sin(angle) });
  const middle = { x: 0, y: 0 };
  const seeds = nodes.filter((node) => node.rank).length;
  const places = nodes.map(({ rank }) => (rank ? around(middle, 300, (2 * Math.PI * rank) / seeds) : null));
  for (const { from, to } of edges) places[to] ??= places[from] && around(places[from], 50, to * 2.4);
  return [
    ...nodes.map((node, index) => ({
      data: { id: `n${index}`, label: '', strength: roleOf(node) === 'reached' ? 0.35 + 0.65 * (node.probability ?? 0) : 1 },
      classes: roleOf(node),
      position: places[index] ?? around(middle, 100, index),
    })),
    ...edges.map(({ from, to }, index) => ({ data: { id: `e${index}`, source: `n${from}`, target: `n${to}` } })),
  ];
}

/** @type {(places: Position[], axis: 'x' | 'y', length: number, margin: number) => void} */
function stretch(places, axis, length, margin) {
  const values = places.map((place) => place[axis]);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  for (const place of places) place[axis] = margin + (length - 2 * margin) * (most > least ? (place[axis] - least) / (most - least) : 0.5);
}

/**
 * The layout knows nothing of labels, so seeds whose labels would overlap are moved apart.
 * @type {(places: Position[], width: number, height: number) => void}
 */
function separate(places, width, height) {
  const pairs = places.flatMap((one, index) => places.slice(0, index).map((other) => [one, other]));
  for (let pass = 0; pass < 40; pass++) {
    for (const [one, other] of pairs.filter(([one, other]) => Math.abs(one.x - other.x) < width)) {
      const push = (Math.max(0, height - Math.abs(one.y - other.y)) / 2) * (one.y < other.y ? -1 : 1);
      one.y += push;
      other.y -= push;
    }
  }
}

/**
 * @extends {Component<{
 *   graph: Graph, labels: string[], chosen: number, zoom: number, theme: string,
 *   onChoose(node: GraphNode | undefined): void, onKeyDown(event: KeyboardEvent): void
 * }>}
 */
export class NetworkPicture extends Component {
  /** @type {import('preact').RefObject<HTMLDivElement | null>} */
  #frame = createRef();
  /** @type {import('preact').RefObject<HTMLDivElement | null>} */
  #canvas = createRef();
  /** @type {Core | undefined} */
  #drawing;
  /** @type {Position[]} */
  #layout = [];
  #resizes = new ResizeObserver(() => this.#fit());

  async componentDidMount() {
    const { default: cytoscape } = await import('../../vendor/cytoscape.esm.min.mjs');
    const container = this.#canvas.current;
    if (!container) return;
    const pixelRatio = Math.min(2, devicePixelRatio);
    this.#drawing = cytoscape({
      container,
      pixelRatio,
      elements: elementsOf(this.props.graph),
      style: styleOf(1),
      layout: { name: 'preset', fit: false },
    });
    const nodeRepulsion = (/** @type {import('cytoscape').NodeSingular} */ node) => (node.hasClass('seed') ? 400_000 : 12_000);
    this.#drawing
      .layout({ name: 'cose', animate: false, fit: false, numIter: 600, idealEdgeLength: () => 40, nodeRepulsion, componentSpacing: 60 })
      .run();
    this.#layout = this.#drawing.nodes().map((node) => ({ ...node.position() }));
    this.#mark();
    this.#resizes.observe(container);
  }

  /** @param {NetworkPicture['props']} before */
  componentDidUpdate(before) {
    const { labels, chosen, theme } = this.props;
    if (theme !== before.theme) this.#fit();
    if (chosen !== before.chosen || String(labels) !== String(before.labels)) this.#mark();
    if (chosen !== before.chosen) this.#centre();
  }

  componentWillUnmount() {
    this.#resizes.disconnect();
    this.#drawing?.destroy();
  }

  /** Stretches the layout over the whole drawing. Nodes and labels keep their size. */
  #fit() {
    const [drawing, canvas] = [this.#drawing, this.#canvas.current];
    if (!drawing || !canvas?.clientWidth) return;
    const unit = canvas.clientWidth < NARROW ? 0.75 : 1;
    const places = this.#layout.map((place) => ({ ...place }));
    stretch(places, 'x', canvas.clientWidth, 44 * unit);
    stretch(places, 'y', canvas.clientHeight, 28);
    separate(
      places.filter((_, index) => this.props.graph.nodes[index].rank),
      88 * unit,
      38 * unit,
    );
    stretch(places, 'y', canvas.clientHeight, 28);
    drawing
      .resize()
      .nodes()
      .positions((_, index) => places[index]);
    drawing.style(styleOf(unit));
    this.#centre();
  }

  #mark() {
    const { labels, chosen } = this.props;
    const all = this.#drawing?.elements().removeClass('near far');
    all?.nodes().forEach((node, index) => void node.data('label', labels[index]));
    if (all && chosen >= 0) all.not(all.nodes()[chosen].closedNeighborhood().addClass('near')).addClass('far');
  }

  #centre() {
    const frame = this.#frame.current;
    const place = this.props.chosen < 0 ? null : this.#drawing?.nodes()[this.props.chosen].position();
    if (frame && place) frame.scrollTo(place.x - frame.clientWidth / 2, place.y - frame.clientHeight / 2);
  }

  /** @param {MouseEvent} event */
  #chooseNearest({ clientX, clientY }) {
    const { left = 0, top = 0 } = this.#canvas.current?.getBoundingClientRect() ?? {};
    const distances =
      this.#drawing?.nodes().map((node) => Math.hypot(left + node.position('x') - clientX, top + node.position('y') - clientY)) ?? [];
    this.props.onChoose(this.props.graph.nodes[distances.indexOf(Math.min(CLICK_RADIUS, ...distances))]);
  }

  render() {
    const size = `${100 * this.props.zoom}%`;
    return h(
      'div',
      {
        id: 'picture',
        ref: this.#frame,
        class: this.props.zoom > 1 ? 'zoomed' : undefined,
        tabIndex: 0,
        role: 'application',
        'aria-label': 'Network picture. The arrow keys step through the seeds.',
        'aria-describedby': 'picture-caption',
        onKeyDown: this.props.onKeyDown,
        onClick: (/** @type {MouseEvent} */ event) => this.#chooseNearest(event),
      },
      h('div', { ref: this.#canvas, class: 'drawing', style: { width: size, height: size } }),
    );
  }
}
