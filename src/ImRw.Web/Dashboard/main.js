// Keeps one campaign's stream open, and asks for the worker's status each second.
import { campaignPath, follow, json, request, setToken } from './api.js';
import { repaintCharts, showCurve, showHistory } from './charts.js';
import { byId, element, number } from './dom.js';
import { showSeeds } from './seeds.js';
import { showFailure, showStatus } from './status.js';
import { startWhatIf } from './what-if.js';

const POLL_MS = 1000;
const POLL_TIMEOUT_MS = 4000;
const HISTORY_POINTS = 600;

const picker = byId('campaign');
let stream = null;
let latest = null;
let history = [];

function show(set) {
  latest = set;
  if (set && set.sequence !== history.at(-1)?.sequence) {
    history = [...history.slice(1 - HISTORY_POINTS), { sequence: set.sequence, computedAt: set.computedAt, influence: set.influence }];
  }
  byId('influence').textContent = set ? number(set.influence, 1) : '–';
  byId('influence-detail').textContent = set ? `${set.standardError ? `± ${number(set.standardError, 1)}` : 'Exact'}; no seeds beat ${number(set.upperBound, 1)}` : '';
  showSeeds(set);
  showCurve(set?.seeds ?? []);
  showHistory(history);
}

async function connect() {
  stream?.abort();
  const own = (stream = new AbortController());
  const campaign = picker.value;
  if (latest?.campaign !== campaign) {
    history = [];
    show(null);
  }
  try {
    history = await json(campaignPath(campaign, 'history'), { signal: own.signal });
    await follow(campaign, show, own.signal);
  } catch {
    // The next poll reports the failure and connects again.
  }
  if (stream === own) stream = null;
}

async function poll() {
  try {
    const options = { signal: AbortSignal.timeout(POLL_TIMEOUT_MS) };
    const [status, campaigns] = await Promise.all([json('v1/status', options), json('v1/campaigns', options)]);
    const names = campaigns.map((campaign) => campaign.name);
    const before = picker.value;
    if (names.join() !== [...picker.options].map((option) => option.value).join()) {
      picker.replaceChildren(...names.map((name) => element('option', { selected: name === before }, name)));
    }
    if (!stream || picker.value !== before) connect();
    showStatus(status, latest?.seeds.length > 0);
  } catch (error) {
    stream?.abort();
    showFailure(error);
  }
  setTimeout(poll, POLL_MS);
}

function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  byId('theme').textContent = theme === 'dark' ? 'Light theme' : 'Dark theme';
  repaintCharts();
}

byId('theme').addEventListener('click', () => {
  localStorage.setItem('imrw-theme', document.documentElement.dataset.theme === 'dark' ? 'light' : 'dark');
  setTheme(localStorage.getItem('imrw-theme'));
});
byId('token-form').addEventListener('submit', (event) => {
  event.preventDefault();
  setToken(byId('token').value.trim());
  byId('token').value = '';
});
byId('download').addEventListener('click', async () => {
  const csv = await request(campaignPath(picker.value, 'seeds?format=csv')).then((response) => response.blob(), showFailure);
  if (!csv) return;
  const href = URL.createObjectURL(csv);
  element('a', { href, download: `${picker.value}-seeds.csv` }).click();
  URL.revokeObjectURL(href);
});
picker.addEventListener('change', connect);

setTheme(localStorage.getItem('imrw-theme') ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light'));
startWhatIf(() => picker.value || undefined);
poll();
