// When a question can be asked, and what tells its answer from another's.
/** @import { Campaign, State } from '../types.js' */
import { keyOf } from './options.js';
import { may, settled } from './state.js';

export const mayAsk = (/** @type {State} */ state) => may(state, 'query') && Boolean(state.status?.caughtUp);

/** @type {(campaign: Campaign, ...more: unknown[]) => string} */
export const keyFor = (campaign, ...more) => JSON.stringify([campaign.name, keyOf(campaign.options), ...more]);

/** @type {(state: State, ...views: string[]) => ReturnType<typeof settled>} */
export const subjectIn = (state, ...views) => (views.includes(state.address.view) && mayAsk(state) ? settled(state) : null);
