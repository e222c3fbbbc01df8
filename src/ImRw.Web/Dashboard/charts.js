// The two line charts, on uPlot.
import { byId, colour, number } from './dom.js';

const LEGEND_HEIGHT = 28;

function lineChart(host, { xLabel, time }) {
  const axis = { stroke: () => colour('--muted'), grid: { stroke: () => colour('--line'), width: 1 }, ticks: { show: false } };
  const size = () => ({ width: host.clientWidth, height: host.clientHeight - LEGEND_HEIGHT });
  const chart = new uPlot({
    ...size(),
    cursor: { y: false, drag: { x: false, y: false } },
    scales: { x: { time }, y: time ? {} : { range: (_, __, most) => [0, most * 1.05 || 1] } },
    axes: [{ ...axis, ...(time ? { space: 80 } : { size: 30, incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000] }) }, { ...axis, size: 56 }],
    series: [
      { label: xLabel },
      { label: 'Influence', stroke: () => colour('--accent'), fill: () => colour('--wash'), width: 2, value: (_, y) => (y == null ? '–' : number(y, 1)) },
    ],
  }, [[], []], host);
  new ResizeObserver(() => host.clientWidth && chart.setSize(size())).observe(host);
  return chart;
}

const history = lineChart(byId('history-chart'), { xLabel: 'Time', time: true });
const curve = lineChart(byId('curve-chart'), { xLabel: 'Seeds', time: false });

export function showHistory(points) {
  history.setData([points.map((point) => Date.parse(point.computedAt) / 1000), points.map((point) => point.influence)]);
  byId('history-chart').ariaLabel = points.length
    ? `Influence over time: from ${number(points[0].influence, 1)} to ${number(points.at(-1).influence, 1)} over ${points.length} seed sets`
    : 'Influence over time: no data';
}

/** Greedy's first k picks are its answer for k, so the running sum of the gains is the whole curve. */
export function showCurve(seeds) {
  const totals = [0];
  seeds.forEach((seed) => totals.push(totals.at(-1) + seed.gain));
  curve.setData(seeds.length ? [totals.map((_, k) => k), totals] : [[], []]);
  const enough = totals.findIndex((total) => total >= 0.8 * totals.at(-1));
  byId('curve-detail').textContent = totals.at(-1) > 0
    ? `The first ${enough} of ${seeds.length} give 80% of the influence. The last one adds ${number(seeds.at(-1).gain, 2)}.`
    : 'Influence against k.';
}

export const repaintCharts = () => [history, curve].forEach((chart) => chart.redraw(false, true));
