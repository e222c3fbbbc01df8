// Whom the seeds reach, by user and by segment. Every page and the segments come from one answer, and so from one state of the network.
/** @import { Answer, Content, Page, Reach, State } from '../types.js' */
/** @import { ReachList } from '../model/questions.js' */
import { filtersQuestion, graphQuestion, REACH_PAGE, reachQuestion } from '../model/questions.js';
import { answerTo, campaignOf } from '../model/state.js';
import { count, number, percent, quoted } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { answered, asOf } from './parts/answered.js';
import { barCell, button, card, cell, chooser, detail, empty, isolated, numberCell, scrolling, table } from './parts/elements.js';
import { person } from './parts/people.js';
import { pictureCard } from './picture.js';

const refresh = (/** @type {Page} */ { state, act }) => act.refresh(graphQuestion(state), reachQuestion(state), filtersQuestion(state));

/**
 * The page that can be shown: the one that the address names, or the last one in hand. The seeds head the list, and are left out.
 * @type {(reach: Reach, wanted: number) => { shown: number, pages: number, users: Reach['users'], seeds: number, total: number }}
 */
export function pageOf(reach, wanted) {
  const seedIds = new Set(reach.seeds);
  const seeds = reach.users.slice(0, seedIds.size).filter(({ user }) => seedIds.has(user)).length;
  const total = reach.total - seeds;
  const pages = Math.max(1, Math.ceil(total / REACH_PAGE));
  const inHand = reach.next == null ? pages : Math.floor((reach.users.length - seeds) / REACH_PAGE);
  const shown = Math.min(wanted, inHand);
  return { shown, pages, seeds, total, users: reach.users.slice(seeds + (shown - 1) * REACH_PAGE, seeds + shown * REACH_PAGE) };
}

/** Why a list is empty, where the cause lies before the reach itself. */
function causeOfNothing(/** @type {State} */ state, /** @type {Reach} */ reach) {
  const audience = campaignOf(state)?.options.audience;
  const { segment } = state.address;
  if (state.status?.network.users === 0) return 'The network is empty.';
  if (audience && reach.segments.length === 0)
    return `Nobody in ${segment ? `segment ${quoted(segment)}` : 'the network'} is in the audience ${quoted(audience)}.`;
  return '';
}

/** @type {(page: Page, reach: ReachList, answer: Answer<ReachList>) => Content} */
function reachedUsers(page, reach, answer) {
  const { state } = page;
  const { shown, pages, users, seeds, total } = pageOf(reach, state.address.page);
  const mark = asOf(page, { ...answer, sequence: reach.sequence ?? answer.sequence }, () => refresh(page));
  const unreached =
    reach.seeds.length === 0 ? 'There are no seeds.' : seeds ? 'Nobody but the seeds is reached.' : 'The seeds reach nobody here.';
  if (users.length === 0) return [empty(causeOfNothing(state, reach) || unreached), mark];

  const weighed = users[0].weight != null;
  const start = (shown - 1) * REACH_PAGE;
  const whose = campaignOf(state)?.options.audience || state.address.segment ? ' among them' : '';
  const chances = seeds ? `With the ${count(seeds, 'seed')}${whose}, the chances` : 'The chances';
  const simulated = reach.standardError == null ? '' : ` ± ${number(reach.standardError, 1)}, by simulated cascades`;
  const sum = `${chances}${weighed ? ', each times what its user counts for,' : ''} add up to ${number(reach.influence, 1)}${simulated}.`;
  const rows = users.map(({ user, name, probability, weight, seed, seedName }) =>
    h(
      'tr',
      { key: user },
      cell(person(page, user, name)),
      numberCell(percent(probability)),
      barCell(probability, 1),
      weighed && numberCell(number(weight ?? 0, 2)),
      cell(person(page, seed, seedName)),
    ),
  );
  /** @type {[string, string][]} */
  const weightHeading = weighed ? [['Counts for', 'number']] : [];
  return [
    shown < Math.min(pages, state.address.page) && !answer.fault && h('p', { class: 'detail outdated' }, 'Working out more of the list…'),
    reach.moved && h('p', { class: 'detail outdated' }, 'The network has changed, so the list was worked out anew, earlier pages too.'),
    detail(`${number(start + 1)} to ${number(start + users.length)} of ${count(total, 'user')}. ${sum}`),
    h(
      'div',
      { key: shown },
      scrolling('Users reached', table(['User', ['Chance', 'number'], ['', 'share'], ...weightHeading, 'Mostly from'], rows)),
    ),
    mark,
  ];
}

/** @type {(state: State, reach: Reach) => Content} */
function bySegment(state, reach) {
  if (reach.segments.length === 0) return empty(causeOfNothing(state, reach) || 'No user has a segment. Profiles give them.');
  const within = [campaignOf(state)?.options.audience, state.address.segment].flatMap((name) => (name ? [quoted(name)] : []));
  const rows = reach.segments.map(({ segment, influence, members, weight }) => {
    const whole = weight ?? members;
    return h(
      'tr',
      null,
      cell(isolated(segment)),
      numberCell(number(influence, 1)),
      numberCell(number(whole)),
      numberCell(percent(whole && influence / whole)),
    );
  });
  return [
    within.length > 0 && detail(`Only users in ${[...new Set(within)].join(' and ')} are counted.`),
    scrolling('Reach by segment', table(['Segment', ['Reached', 'number'], ['Of', 'number'], ['Share', 'number']], rows)),
  ];
}

/** Paging goes by the page that is shown, so no click can skip one or pass the end. */
function controls(/** @type {Page} */ { state, act }) {
  const reach = answerTo(state, reachQuestion(state))?.value;
  const { shown, pages } = reach ? pageOf(reach, state.address.page) : { shown: 1, pages: 1 };
  const segments = answerTo(state, filtersQuestion(state))?.value?.segments ?? [];
  return h(
    'div',
    { class: 'toolbar filters' },
    chooser('reach-segment', 'Segment', state.address.segment, ['', ...segments], (segment) => act.choose({ segment, page: 1 }), 'All'),
    button('Previous', () => act.choose({ page: shown - 1 }), { id: 'reach-previous', off: shown <= 1, repeats: true }),
    button('Next', () => act.choose({ page: shown + 1 }), { id: 'reach-next', off: shown >= pages, repeats: true }),
  );
}

/** @param {Page} page */
export function reachView(page) {
  const { state, act } = page;
  const question = reachQuestion(state);
  const answer = answerTo(state, question);
  const download = button('Download CSV', act.downloadReach, { id: 'download-reach', off: !answer?.value });
  const users = answered(page, question, 'Working out whom the seeds reach…', (reach, held) => reachedUsers(page, reach, held));
  const segments = answer?.value && [
    bySegment(state, answer.value),
    asOf(page, { ...answer, sequence: answer.value.sequence ?? answer.sequence }, () => refresh(page)),
  ];
  return [
    pictureCard(page, () => refresh(page)),
    h(
      'div',
      { class: 'column' },
      card('reach', 'Likeliest to be reached', download, controls(page), h('div', { id: 'reach' }, users)),
      segments && card('segments', 'By segment', null, h('div', { id: 'segments' }, segments)),
    ),
  ];
}
