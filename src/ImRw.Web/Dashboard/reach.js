// Whom the seeds reach: a page of users, the segments, and the picture. Each costs the tracker time, so none follows the stream.
import { campaignPath, download, json } from './api.js';
import { barCell, byId, cell, clock, count, detail, empty, idText, number, numberCell, percent, row, scrolling, setChoices, table } from './dom.js';
import { fill, toastFailure } from './feedback.js';
import { person } from './people.js';
import { showPicture } from './picture.js';
import { state, whenShown } from './state.js';

const PAGE = 100;

const segment = byId('reach-segment');
let offset = 0;
let seedsListed = 0;

const path = (query) => campaignPath(state.campaign.name, `reach?${new URLSearchParams({ ...query, ...(segment.value && { segment: segment.value }) })}`);
const offerSegments = (names) => setChoices(segment, ['', ...names], (name) => name || 'All');

function showSegments(segments) {
  offerSegments(segments.map((part) => part.segment));
  byId('segments').replaceChildren(segments.length === 0 ? empty('No user has a segment. Profiles give them.') : scrolling('Reach by segment', table(
    ['Segment', ['Reached', 'number'], ['Of', 'number'], ['Share', 'number']],
    segments.map(({ segment: name, influence, members, weight = members }) =>
      row(cell(idText(name)), numberCell(number(influence, 1)), numberCell(number(weight)), numberCell(percent(weight && influence / weight)))),
  )));
}

/** The seeds head the tracker's list, and are left out here. The first page tells how many of them it has. */
async function page(signal) {
  const query = offset ? { limit: PAGE, offset: seedsListed + offset } : { limit: state.campaign.options.k + PAGE };
  const reach = await json(path(query), { signal });
  const others = reach.users.filter(({ user, seed }) => user !== seed);
  const users = others.slice(0, PAGE);
  if (!offset) seedsListed = reach.users.length - others.length;
  if (!segment.value) showSegments(reach.segments);
  byId('reach-previous').disabled = offset === 0;
  byId('reach-next').disabled = seedsListed + offset + PAGE >= reach.total;
  if (users.length === 0) return [empty('Nobody but the seeds is reached.')];
  const weighed = users[0].weight !== undefined;
  const whose = state.campaign.options.audience || segment.value ? ' of their segment' : '';
  const withSeeds = seedsListed ? `With the ${count(seedsListed, 'seed')}${whose}, the` : 'The';
  const sum = `${withSeeds} chances${weighed ? ', each times what its user counts for,' : ''} add up to ${number(reach.influence, 1)}.`;
  const columns = ['User', ['Chance', 'number'], ['', 'share'], ...(weighed ? [['Counts for', 'number']] : []), 'Mostly from'];
  const userRow = ({ user, name, probability, weight, seed, seedName }) => row(
    cell(person(user, name)),
    numberCell(percent(probability)),
    barCell(probability, 1),
    ...(weighed ? [numberCell(number(weight, 2))] : []),
    cell(person(seed, seedName)),
  );
  return [
    detail(`${number(offset + 1)} to ${number(offset + users.length)} of ${count(reach.total - seedsListed, 'user')}, as of ${clock(Date.now())}. ${sum}`),
    scrolling('Users reached', table(columns, users.map(userRow))),
  ];
}

function turnTo(start) {
  offset = start;
  fill(byId('reach'), page, 'Working out whom the seeds reach…');
}

function refresh() {
  showPicture(state.campaign.name);
  turnTo(0);
}

whenShown('reach', () => {
  offerSegments([]);
  byId('segments').replaceChildren();
  refresh();
});
segment.addEventListener('change', () => turnTo(0));
byId('reach-refresh').addEventListener('click', refresh);
byId('reach-previous').addEventListener('click', () => turnTo(Math.max(0, offset - PAGE)));
byId('reach-next').addEventListener('click', () => turnTo(offset + PAGE));
byId('download-reach').addEventListener('click', () => download(path({ format: 'csv' }), `${state.campaign.name}-reach.csv`).catch(toastFailure));
