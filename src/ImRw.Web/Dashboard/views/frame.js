// The whole page: the parts that are always there, and the chosen view.
/** @import { Content, Page } from '../types.js' */
import { formatAddress, VIEWS } from '../model/address.js';
import { campaignOf } from '../model/state.js';
import { quoted } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { campaignBar, campaignsView } from './campaigns.js';
import { compareView } from './compare.js';
import { deleteDialog, editorDialog } from './editor.js';
import { figures } from './figures.js';
import { historyView } from './history.js';
import { button, sending } from './parts/elements.js';
import { suggestions } from './parts/fields.js';
import { person } from './parts/people.js';
import { reachView } from './reach.js';
import { seedsView } from './seeds.js';
import { conditionOf } from './condition.js';
import { usersView } from './users.js';
import { inviteDialog, wavesView } from './waves.js';

/** @type {Readonly<Record<string, (page: Page) => Content>>} */
const DRAWERS = {
  seeds: seedsView,
  waves: wavesView,
  reach: reachView,
  compare: compareView,
  history: historyView,
  users: usersView,
  campaigns: campaignsView,
};

/** @type {(page: Page, condition: ReturnType<typeof conditionOf>) => Content} */
function header({ state, act }, { kind, label }) {
  const other = state.theme === 'dark' ? 'light' : 'dark';
  return h(
    'header',
    null,
    h('h1', null, 'ImRw ', h('span', null, 'whom to seed, now')),
    h('p', { id: 'state', class: `pill ${kind}`, role: 'status' }, label),
    state.token.held && state.link !== 'locked' && button('Sign out', act.signOut, { id: 'sign-out' }),
    button(other === 'dark' ? 'Dark theme' : 'Light theme', () => act.setTheme(other), { id: 'theme', repeats: true }),
  );
}

function focus(/** @type {HTMLElement | null} */ element) {
  element?.focus();
}

/** The secret stays out of the state. */
function tokenForm(/** @type {Page} */ { state, act }) {
  const onSubmit = sending((form) => {
    act.signIn(String(new FormData(form).get('token')));
    form.reset();
  });
  return h(
    'form',
    { id: 'token-form', class: 'notice toolbar', onSubmit },
    h(
      'label',
      null,
      'Access token ',
      h('input', { id: 'token', name: 'token', type: 'password', autocomplete: 'off', required: true, ref: focus }),
    ),
    h('button', { class: 'primary' }, 'Connect'),
    h('p', { id: 'token-error', class: 'error', role: 'alert' }, state.token.fault),
  );
}

function navigation(/** @type {Page} */ { state: { address } }) {
  const link = (/** @type {string} */ view) => {
    const href = formatAddress(view === address.view ? address : { view, campaign: address.campaign });
    return h(
      'a',
      { href, 'data-view': view, 'aria-current': view === address.view ? 'page' : undefined },
      view[0].toUpperCase() + view.slice(1),
    );
  };
  return h('nav', { 'aria-label': 'Views' }, VIEWS.map(link));
}

/** @param {Page} page */
function body(page) {
  const { campaigns, address } = page.state;
  if (!campaigns) return h('p', { id: 'no-campaign', class: 'notice' }, 'The worker is still reading its campaigns…');
  const found = campaignOf(page.state) !== null;
  const absent = `There is no campaign ${quoted(address.campaign)}. It may have been deleted. Choose another above.`;
  return [
    campaignBar(page),
    !found && h('p', { id: 'no-campaign', class: 'notice', role: 'alert' }, absent),
    found && figures(page),
    navigation(page),
    (found || address.view === 'campaigns') &&
      h('div', { key: address.view, id: `${address.view}-view`, class: 'view' }, DRAWERS[address.view](page)),
  ];
}

/** @param {Page} page */
export function frame(page) {
  const { link, status, token, toast } = page.state;
  const condition = conditionOf(page.state);
  return [
    header(page, condition),
    h(
      'main',
      { class: condition.stale ? 'stale' : undefined },
      condition.notice && h('p', { id: 'notice', class: 'notice', role: 'alert' }, condition.notice),
      (link === 'locked' || token.asking) && tokenForm(page),
      status && body(page),
    ),
    h(
      'p',
      { id: 'toast', role: 'status', class: toast?.failed ? 'failed' : undefined },
      toast?.user && [person(page, toast.user), ' '],
      toast?.text,
    ),
    suggestions(page),
    editorDialog(page),
    deleteDialog(page),
    inviteDialog(page),
  ];
}
