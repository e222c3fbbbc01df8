// The campaign's seeds beside what simpler methods would pick under the same options.
import { campaignPath, json } from './api.js';
import { barCell, byId, cell, clock, count, detail, element, empty, money, number, numberCell, percent, row, table } from './dom.js';
import { fill } from './feedback.js';
import { state, whenShown } from './state.js';

const METHODS = { followers: 'Most followed', pagerank: 'Top by PageRank', random: 'Random' };
const LEVEL = 0.0005;

function verdict(ours, { influence }) {
  const lead = ours / influence - 1;
  return influence === 0 ? ['The simpler picks reach nobody.']
    : Math.abs(lead) < LEVEL ? ['These seeds reach as many as the best simpler pick.']
    : ['These seeds reach ', element('strong', {}, `${percent(Math.abs(lead))} ${lead > 0 ? 'more' : 'fewer'}`), ' than the best simpler pick.'];
}

async function compare(signal) {
  const ours = await json(campaignPath(state.campaign.name, 'baselines'), { signal });
  if (ours.seeds.length === 0) return [empty('There are no seeds to compare.')];
  const best = ours.baselines.reduce((one, other) => (other.influence > one.influence ? other : one));
  const line = (label, { seeds, influence, spend }, ...toMatch) => row(
    cell(label, detail(`${count(seeds.length, 'seed')}, cost ${money(spend)}`)),
    numberCell(number(influence, 1)),
    barCell(influence, Math.max(ours.influence, best.influence)),
    element('td', { className: 'number' }, ...toMatch),
  );
  return [
    element('p', { className: 'verdict' }, ...verdict(ours.influence, best)),
    table(['Pick', ['Reach', 'number'], ['', 'share'], ['To match', 'number']], [
      Object.assign(line('These seeds', ours), { className: 'ours' }),
      ...ours.baselines.map((baseline) => line(METHODS[baseline.method] ?? baseline.method, baseline,
        ...(baseline.seedsToMatch == null ? ['never'] : [count(baseline.seedsToMatch, 'seed'), detail(`cost ${money(baseline.spendToMatch)}`)]))),
    ]),
    detail(`Exact, as of ${clock(Date.now())}. Each pick keeps to this campaign's options. To match these seeds, it goes on down its ranking past k and the budget.`),
  ];
}

const refresh = () => fill(byId('baselines'), compare, 'Working out the baselines…');

whenShown('compare', refresh);
byId('baselines-refresh').addEventListener('click', refresh);
