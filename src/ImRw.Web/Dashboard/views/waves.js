// Running a campaign: inviting the next wave, where each person stands, adoptions over time, and the report.
/** @import { Answer, Content, OutcomeStatus, Outcomes, Page, Report, UserOutcome, WaveReport } from '../types.js' */
import { OUTCOMES_PAGE, outcomesQuestion, reportQuestion } from '../model/outcome-questions.js';
import { answerTo, may, settled } from '../model/state.js';
import { count, money, number } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { answered, asOf } from './parts/answered.js';
import { Chart } from './parts/chart.js';
import { Dialog } from './parts/dialog.js';
import { button, card, cell, chooser, detail, empty, numberCell, scrolling, sending, table, warningList } from './parts/elements.js';
import { field } from './parts/fields.js';
import { people, person } from './parts/people.js';

const NAMES_SHOWN = 12;
const STATUSES = ['invited', 'accepted', 'declined', 'adopted', 'held-out'];

/** @type {readonly [OutcomeStatus, string][]} */
const MARKS = [
  ['invited', 'Invited'],
  ['accepted', 'Accepted'],
  ['declined', 'Declined'],
  ['adopted', 'Adopted'],
  ['none', 'Take back'],
];

/** @param {Page} page */
function nextWave(page) {
  const set = settled(page.state)?.set;
  const off = !set?.seeds.length || !may(page.state, 'manage');
  const invite = button('Invite…', page.act.askToInvite, { id: 'invite', class: 'primary', off });
  if (!set) return card('next', 'The next wave', invite, empty('Waiting for seeds to be selected…'));
  const beside = set.reached == null ? '' : ` to the ${number(set.reached, 1)} that is reached already`;
  const users = set.seeds.map((seed) => seed.user);
  return card(
    'next',
    'The next wave',
    invite,
    h(
      'p',
      { id: 'next-detail' },
      `${count(users.length, 'seed')} would add ${number(set.influence, 1)}${beside}, for ${money(set.spend)}.`,
    ),
    warningList(set.warnings),
    detail(people(page, 'next', users, NAMES_SHOWN)),
  );
}

/** The seeds in it stay as they were when it opened. */
export function inviteDialog(/** @type {Page} */ page) {
  const { state, act } = page;
  if (!state.inviting) return null;
  const { set, holdOut, sending: busy, fault } = state.inviting;
  const users = set.seeds.map((seed) => seed.user);
  const share = /** @type {const} */ ({ name: 'holdOut', value: holdOut, type: 'number', min: 0, max: 50, step: 'any', autofocus: true });
  const form = h(
    'form',
    { onSubmit: sending(act.invite) },
    h('div', { class: 'fields', inert: busy }, field('Hold out at random, in percent', 'whole', share, act.setHoldOut)),
    detail('Those held out are not contacted. With 6 or more of them, the report can tell what the wave added.'),
    h('p', { id: 'invite-error', class: 'error', role: 'alert' }, fault),
    h(
      'div',
      { class: 'toolbar end' },
      button('Cancel', act.closeInvite, { off: busy }),
      h(
        'button',
        { id: 'confirm-invite', class: 'primary', 'aria-disabled': busy || undefined },
        busy ? 'Inviting…' : 'Invite and download',
      ),
    ),
  );
  const title = `Invite ${count(users.length, 'seed')} to ${set.campaign}`;
  return h(Dialog, { id: 'inviting', title, onClose: act.closeInvite }, detail(people(page, 'inviting', users, NAMES_SHOWN)), form);
}

/** @param {WaveReport} wave */
function waveAccount({ number: place, invitedAt, invited, accepted, declined, heldOut, spend, predicted, observed, lift, verdict }) {
  const facts = { Invited: invited, Accepted: accepted, Declined: declined, 'Held out': heldOut, Predicted: predicted, Observed: observed };
  const figures = Object.entries(facts).flatMap(([label, value]) => (value == null ? [] : [[label, number(value)]]));
  const interval = lift && `, with a 95% interval from ${number(lift.low, 1)} to ${number(lift.high, 1)}.`;
  return h(
    'div',
    { key: place, class: 'wave' },
    h('h3', null, place ? `Wave ${place}` : 'Outside any wave', invitedAt && `, ${new Date(invitedAt).toLocaleString()}`),
    h(
      'dl',
      null,
      [...figures, ['Spend', money(spend)]].map(([label, value]) => h('div', null, h('dt', null, label), h('dd', null, value))),
    ),
    h(
      'p',
      { class: 'judgement' },
      verdict,
      lift && [' Its lift is ', h('strong', null, number(lift.estimate, 1)), interval],
      lift?.costPerAdoption != null && ` An added adoption cost ${money(lift.costPerAdoption)}.`,
    ),
  );
}

/** @type {(page: Page, report: Report, answer: Answer<Report>) => Content} */
function reportOf(page, { waves, adopters, spend, adoptions }, answer) {
  const xs = adoptions.map(({ time }) => Date.parse(time) / 1000);
  const ys = adoptions.map((point) => point.adopters);
  const label = `Adopters over time, now ${number(adopters)}`;
  return [
    h(
      'p',
      { id: 'report-detail' },
      `${count(adopters, 'user')} ${adopters === 1 ? 'has' : 'have'} adopted, and the invitations cost ${money(spend)}.`,
    ),
    adopters > 0 && h(Chart, { id: 'adoptions-chart', label, series: 'Adopters', overTime: true, xs, ys, theme: page.state.theme }),
    waves.length ? waves.map(waveAccount) : empty('No wave has been invited yet.'),
    waves.length > 0 &&
      detail('Predicted is what the model expected of a wave. Observed is all who adopted until the next, for whatever reason.'),
    asOf(page, answer),
  ];
}

/** @type {(page: Page, outcome: UserOutcome) => Content} */
function personRow(page, { user, name, status, wave }) {
  const off = !may(page.state, 'manage');
  const marks = MARKS.map(([mark, label]) =>
    button(label, () => page.act.record(user, mark), {
      class: `mark-${mark}${mark === status ? ' on' : ''}`,
      'aria-pressed': mark === status,
      off,
    }),
  );
  return h(
    'tr',
    { key: user },
    cell(person(page, user, name)),
    numberCell(wave ?? ''),
    h('td', { class: 'status' }, status.replace('-', ' ')),
    h('td', { class: 'actions marks' }, marks),
  );
}

/** @type {(page: Page, listed: Outcomes, answer: Answer<Outcomes>) => Content} */
function peopleOf(page, { total, outcomes }, answer) {
  const { status, page: place } = page.state.address;
  const first = (place - 1) * OUTCOMES_PAGE;
  if (outcomes.length === 0)
    return empty(total ? 'This page is past the end.' : `Nobody has ${status ? 'this status' : 'an outcome yet'}.`);
  const rows = outcomes.map((outcome) => personRow(page, outcome));
  return [
    detail(`${number(first + 1)} to ${number(first + outcomes.length)} of ${number(total)}.`),
    scrolling('People', table(['User', ['Wave', 'number'], 'Status', ''], rows)),
    asOf(page, answer),
  ];
}

/** @param {Page} page */
function peopleCard(page) {
  const { state, act } = page;
  const { status, page: place } = state.address;
  const question = outcomesQuestion(state);
  const total = answerTo(state, question)?.value?.total ?? 0;
  const onChange = (/** @type {{ currentTarget: HTMLInputElement }} */ { currentTarget: input }) => {
    if (input.files?.[0]) act.recordFile(input.files[0]);
    input.value = '';
  };
  const file = h('input', { id: 'outcomes-file', type: 'file', accept: '.csv,.tsv,.txt', disabled: !may(state, 'manage'), onChange });
  return card(
    'people',
    'People',
    button('Download CSV', act.downloadOutcomes, { id: 'download-outcomes', off: total === 0 }),
    h('div', { class: 'toolbar filters' }, h('label', { class: 'upload' }, 'Record a file with the columns user and status ', file)),
    h(
      'div',
      { class: 'toolbar filters' },
      chooser('status', 'Status', status, ['', ...STATUSES], (chosen) => act.choose({ status: chosen, page: 1 }), 'All'),
      button('Previous', () => act.choose({ page: place - 1 }), { off: place === 1 }),
      button('Next', () => act.choose({ page: place + 1 }), { id: 'people-next', off: place * OUTCOMES_PAGE >= total }),
    ),
    h(
      'div',
      { id: 'people' },
      answered(page, question, 'Loading…', (listed, answer) => peopleOf(page, listed, answer)),
    ),
  );
}

/** @param {Page} page */
export function wavesView(page) {
  const report = answered(page, reportQuestion(page.state), 'Loading…', (value, answer) => reportOf(page, value, answer));
  return [
    h('div', { class: 'column' }, nextWave(page), card('report', 'Report', null, h('div', { id: 'report' }, report))),
    peopleCard(page),
  ];
}
