// Says how far to trust what is on the page, and shows the worker's own figures.
import { byId, number, setText } from './dom.js';

const RATE_SAMPLES = 5;
let samples = [];

function setState(state, label, notice = '') {
  setText(byId('state'), label);
  setText(byId('notice'), notice);
  byId('state').dataset.state = state;
  byId('notice').hidden = !notice;
  if (state === 'locked') byId('token-form').hidden = false;
  document.body.classList.toggle('stale', ['disconnected', 'locked', 'unhealthy'].includes(state));
}

export function showStatus(status, hasSeeds) {
  const troubles = status.troubles.join(' ');
  if (!status.caughtUp) setState('catching-up', 'Catching up', `The tracker is working through ${number(status.lag)} waiting records. Any seeds shown were published earlier. ${troubles}`);
  else if (status.health === 'unhealthy') setState('unhealthy', 'Stopped', troubles);
  else if (status.health === 'degraded') setState('degraded', 'Degraded', troubles);
  else if (!hasSeeds && status.network.users === 0) setState('empty', 'No data yet', 'The tracker is connected, but its network is empty. Send it links and ratings, for example with imrw feed.');
  else setState('live', 'Live');

  samples = [...samples.filter((sample) => sample.events <= status.events).slice(1 - RATE_SAMPLES), { at: performance.now(), events: status.events }];
  const seconds = (samples.at(-1).at - samples[0].at) / 1000;
  byId('rate').textContent = seconds > 0 ? number((status.events - samples[0].events) / seconds) : '–';
  byId('rate-detail').textContent = `${number(status.events)} since this worker started`;
  byId('lag').textContent = number(status.lag);
  byId('lag-detail').textContent = `records waiting for this ${status.leader ? 'leader' : 'standby'}`;
  byId('users').textContent = `${number(status.network.users)} users`;
  byId('network-detail').textContent = `${number(status.network.links)} links, ${number(status.network.activities)} activities`;
}

export function showFailure(error) {
  samples = [];
  byId('rate').textContent = byId('lag').textContent = '–';
  if (error.status === 401) setState('locked', 'Token needed');
  else setState('disconnected', 'Disconnected', 'The tracker cannot be reached, so what is shown may be out of date. Trying again…');
}
