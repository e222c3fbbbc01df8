// What the views share. The campaign and the view are in the address, so that links and the back button work.

export const state = { view: 'seeds', campaigns: [], campaign: null, set: null, scopes: [] };

const events = new EventTarget();

/**
 * 'subject': another view or campaign, or other options. 'set': another seed set. 'campaigns': the list was read again.
 * 'theme': other colours.
 */
export const on = (name, listener) => events.addEventListener(name, listener);
export const announce = (name) => events.dispatchEvent(new Event(name));

/** Calls show whenever a view comes up, or its campaign changes while it is up. */
export const whenShown = (view, show) => on('subject', () => state.view === view && state.campaign && show());

export const canManage = () => state.scopes.includes('manage');

export const addressOf = (view, campaign = state.campaign?.name) => `#${new URLSearchParams({ view, ...(campaign && { campaign }) })}`;

const subject = () => JSON.stringify([state.view, state.campaign?.name, state.campaign?.options, state.campaign?.version, state.scopes]);
let announced = null;

export function update(changes = {}) {
  Object.assign(state, changes);
  const wanted = new URLSearchParams(location.hash.slice(1));
  const named = (name) => state.campaigns.find((campaign) => campaign.name === name);
  state.view = document.getElementById(`${wanted.get('view')}-view`) ? wanted.get('view') : 'seeds';
  state.campaign = named(wanted.get('campaign')) ?? named('default') ?? state.campaigns[0] ?? null;
  if (announced !== subject()) {
    announced = subject();
    announce('subject');
  }
  announce('campaigns');
}

export function choose(campaign) {
  location.hash = addressOf(state.view, campaign);
  update();
}

/** When this page last changed a campaign. A list that was asked for before then is out of date. */
export let lastWrite = 0;

/** Takes in a change that this page has made, ahead of the next poll. Null removes the campaign. */
export function noteWrite(name, campaign) {
  lastWrite = performance.now();
  const others = state.campaigns.filter((other) => other.name !== name);
  update({ campaigns: [...others, ...(campaign ? [campaign] : [])].sort((a, b) => (a.name < b.name ? -1 : 1)) });
}

addEventListener('hashchange', () => update());
