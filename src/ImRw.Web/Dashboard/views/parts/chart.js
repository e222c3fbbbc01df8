// A line chart, on uPlot.
import { number } from '../../model/text.js';
import { Component, createRef, h } from '../../vendor/preact.mjs';
import uPlot from '../../vendor/uPlot.esm.js';

const LEGEND_HEIGHT = 28;
const SHORTEST_SECONDS = 60;
const SEED_STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000];

export const colour = (/** @type {string} */ name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

/**
 * Left to itself, uPlot spreads a single moment over years.
 * @type {(first: number | null, last: number | null) => [number | null, number | null]}
 */
export const timeRange = (first, last) =>
  first === null || last === null ? [null, null] : [Math.min(first, last - SHORTEST_SECONDS), last];

/** @extends {Component<{ id: string, label: string, series?: string, overTime: boolean, xs: number[], ys: number[], theme: string }>} */
export class Chart extends Component {
  /** @type {import('preact').RefObject<HTMLDivElement | null>} */
  #host = createRef();
  /** @type {uPlot | undefined} */
  #plot;
  #resizes = new ResizeObserver(() => this.#plot?.setSize(this.#size()));

  #size() {
    return { width: this.#host.current?.clientWidth ?? 0, height: (this.#host.current?.clientHeight ?? 0) - LEGEND_HEIGHT };
  }

  componentDidMount() {
    const { series = 'Influence', overTime, xs, ys } = this.props;
    const axis = { stroke: () => colour('--muted'), grid: { stroke: () => colour('--line'), width: 1 }, ticks: { show: false } };
    /** @type {uPlot.Options} */
    const options = {
      ...this.#size(),
      cursor: { y: false, drag: { x: false, y: false } },
      scales: overTime
        ? { x: { time: true, range: (_, first, last) => timeRange(first, last) } }
        : { x: { time: false }, y: { range: (_, __, most) => [0, most * 1.05 || 1] } },
      axes: [
        { ...axis, ...(overTime ? { space: 80 } : { size: 30, incrs: SEED_STEPS }) },
        { ...axis, size: 56 },
      ],
      series: [
        { label: overTime ? 'Time' : 'Seeds' },
        {
          label: series,
          stroke: () => colour('--accent'),
          fill: () => colour('--wash'),
          width: 2,
          value: (_, y) => (y == null ? '–' : number(y, 1)),
        },
      ],
    };
    if (!this.#host.current) return;
    this.#plot = new uPlot(options, [xs, ys], this.#host.current);
    this.#resizes.observe(this.#host.current);
  }

  /** @param {Chart['props']} before */
  componentDidUpdate(before) {
    const { xs, ys, theme } = this.props;
    if (String([xs, ys]) !== String([before.xs, before.ys])) this.#plot?.setData([xs, ys]);
    if (theme !== before.theme) this.#plot?.redraw(false, true);
  }

  componentWillUnmount() {
    this.#resizes.disconnect();
    this.#plot?.destroy();
  }

  render() {
    return h('div', { id: this.props.id, ref: this.#host, class: 'chart', role: 'img', 'aria-label': this.props.label });
  }
}
