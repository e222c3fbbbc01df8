// Keeps one campaign's stream open, and asks for the worker's status and campaigns each second.
import { campaignPath, follow, json, setToken } from './api.js';
import { repaintCharts, showCurve, showHistory } from './charts.js';
import { byId } from './dom.js';
import { refreshNames } from './people.js';
import { addressOf, announce, lastWrite, on, state, update } from './state.js';
import { showFailure, showStatus } from './status.js';
import './campaigns.js';
import './seeds.js';
import './what-if.js';
import './reach.js';
import './baselines.js';
import './side-by-side.js';
import './turnover.js';
import './users.js';

const POLL_MS = 1000;
const POLL_TIMEOUT_MS = 4000;
const HISTORY_POINTS = 600;

let stream = null;
let followed = null;
let history = [];

function show(set) {
  state.set = set;
  if (set && set.sequence > (history.at(-1)?.sequence ?? -1)) {
    history = [...history.slice(1 - HISTORY_POINTS), { sequence: set.sequence, computedAt: set.computedAt, influence: set.influence }];
  }
  announce('set');
  showCurve(set?.seeds ?? []);
  showHistory(history);
}

async function connect() {
  const name = state.campaign?.name;
  if (!name || (stream && followed === name)) return;
  stream?.abort();
  const own = (stream = new AbortController());
  if (followed !== name) {
    followed = name;
    history = [];
    show(null);
  }
  try {
    history = await json(campaignPath(name, 'history'), { signal: own.signal });
    await follow(name, show, own.signal);
  } catch {
    // The next poll reports the failure and connects again.
  }
  if (stream === own) stream = null;
}

async function poll() {
  try {
    const asked = performance.now();
    const options = { signal: AbortSignal.timeout(POLL_TIMEOUT_MS) };
    const [status, campaigns] = await Promise.all([json('v1/status', options), json('v1/campaigns', options)]);
    if (state.scopes.length === 0) byId('token-form').hidden = true;
    update({ scopes: status.scopes, ...(asked > lastWrite && { campaigns }) });
    connect();
    showStatus(status, state.set?.seeds.length > 0);
    if (status.caughtUp && !document.hidden) refreshNames();
  } catch (error) {
    stream?.abort();
    if (error.status === 401) update({ scopes: [] });
    showFailure(error);
  }
  setTimeout(poll, POLL_MS);
}

function showView() {
  for (const link of document.querySelectorAll('nav a')) {
    const { view } = link.dataset;
    link.href = addressOf(view);
    link.ariaCurrent = view === state.view ? 'page' : null;
    byId(`${view}-view`).hidden = view !== state.view;
  }
}

function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  byId('theme').textContent = theme === 'dark' ? 'Light theme' : 'Dark theme';
  repaintCharts();
  announce('theme');
}

byId('theme').addEventListener('click', () => {
  localStorage.setItem('imrw-theme', document.documentElement.dataset.theme === 'dark' ? 'light' : 'dark');
  setTheme(localStorage.getItem('imrw-theme'));
});
byId('change-token').addEventListener('click', () => {
  byId('token-form').hidden = false;
  byId('token').focus();
});
byId('token-form').addEventListener('submit', (event) => {
  event.preventDefault();
  setToken(byId('token').value.trim());
  byId('token').value = '';
  byId('token-form').hidden = true;
});
on('subject', showView);
on('subject', connect);

setTheme(localStorage.getItem('imrw-theme') ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light'));
update();
poll();
