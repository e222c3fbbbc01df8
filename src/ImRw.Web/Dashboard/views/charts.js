// Influence over time, and against the number of seeds.
/** @import { Content, Page } from '../types.js' */
import { curveQuestion } from '../model/questions.js';
import { feedOf, settled } from '../model/state.js';
import { count, number, percent } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { answered, asOf } from './parts/answered.js';
import { Chart } from './parts/chart.js';
import { card, detail, empty } from './parts/elements.js';

const MOST_OF_IT = 0.8;

export function influenceCard(/** @type {Page} */ { state }) {
  const points = feedOf(state)?.history ?? [];
  const ys = points.map((point) => point.influence);
  const xs = points.map((point) => Date.parse(point.computedAt) / 1000);
  const course = ys.length ? `from ${number(ys[0], 1)} to ${number(ys[ys.length - 1], 1)} over ${count(ys.length, 'seed set')}` : 'no data';
  return card(
    'history',
    'Influence over time',
    null,
    detail('How many users the published seeds are expected to reach, each by what they count for.'),
    h(Chart, { id: 'history-chart', label: `Influence over time: ${course}`, overTime: true, xs, ys, theme: state.theme }),
  );
}

/** @typedef {{ seeds: number, influence: number }} Point */

/** @type {(page: Page, points: Point[], say: (enough: Point, last: Point) => string) => Content} */
function curve({ state }, points, say) {
  const last = points[points.length - 1];
  const enough = points.find(({ influence }) => influence >= MOST_OF_IT * last.influence) ?? last;
  const [xs, ys] = [points.map(({ seeds }) => seeds), points.map(({ influence }) => influence)];
  return [
    h('p', { id: 'curve-detail', class: 'detail' }, last.influence > 0 ? say(enough, last) : 'These seeds reach nobody who counts.'),
    h(Chart, {
      id: 'curve-chart',
      label: 'Influence against the number of seeds',
      overTime: false,
      xs: [0, ...xs],
      ys: [0, ...ys],
      theme: state.theme,
    }),
  ];
}

/** @param {Page} page */
function curveOfCampaign(page) {
  const subject = settled(page.state);
  if (!subject) return empty('Waiting for seeds to be selected…');
  const { seeds } = subject.set;
  if (seeds.length === 0) return empty('There are no seeds.');
  if (!subject.campaign.options.budget) {
    let influence = 0;
    const sums = seeds.map(({ gain }, index) => ({ seeds: index + 1, influence: (influence += gain) }));
    const lastGain = number(seeds[seeds.length - 1].gain, 2);
    return curve(
      page,
      sums,
      (enough) => `The first ${enough.seeds} of ${seeds.length} give 80% of the influence. The last one adds ${lastGain}.`,
    );
  }

  const question = curveQuestion(page.state);
  return answered(page, question, 'Trying fewer seeds with the same budget…', (points, answer) => [
    curve(page, points, (enough, last) => {
      const share = `${percent(enough.influence / last.influence)} of what ${number(last.seeds)} do`;
      return `With the whole budget, the best ${number(enough.seeds)} would reach ${number(enough.influence, 1)}, which is ${share}.`;
    }),
    asOf(page, answer, () => page.act.refresh(question)),
  ]);
}

export const curveCard = (/** @type {Page} */ page) => card('curve', 'How many seeds pay off?', null, curveOfCampaign(page));
