// How far to trust what is on the page.
/** @import { State } from '../types.js' */
import { setOf } from '../model/state.js';
import { number } from '../model/text.js';

/** @type {(state: State) => { kind: 'good' | 'waiting' | 'bad', label: string, notice?: string, stale?: boolean }} */
export function conditionOf(state) {
  const { link, linkFault, status } = state;
  if (link === 'locked') return { kind: 'waiting', label: 'Token needed' };
  if (link === 'disconnected') {
    const notice = linkFault || 'The tracker cannot be reached, so what is shown may be out of date. Trying again…';
    return { kind: 'bad', label: 'Disconnected', notice, stale: true };
  }
  if (!status) return { kind: 'waiting', label: 'Connecting' };

  const troubles = status.troubles.join(' ');
  if (!status.caughtUp) {
    const backlog = `The tracker is working through ${number(status.lag)} waiting records.`;
    return { kind: 'waiting', label: 'Catching up', notice: `${backlog} Any seeds shown were published earlier. ${troubles}` };
  }
  if (status.health === 'unhealthy') return { kind: 'bad', label: 'Stopped', notice: troubles, stale: true };
  if (status.health === 'degraded') return { kind: 'waiting', label: 'Degraded', notice: troubles };
  if (status.network.users === 0 && !setOf(state)?.seeds.length) {
    const notice = 'The tracker is connected, but its network is empty. Send it links and ratings, for example with imrw feed.';
    return { kind: 'waiting', label: 'No data yet', notice };
  }
  return { kind: 'good', label: 'Live' };
}
