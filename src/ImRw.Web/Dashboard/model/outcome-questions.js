// The questions about a campaign's outcomes.
/** @import { Outcomes, Question, Report, State } from '../types.js' */
import { keyFor, subjectIn } from './asking.js';

export const OUTCOMES_PAGE = 100;
const REST_MS = 700;

/** Both follow the seed sets, and at once what this page records. */
function aboutOutcomes(/** @type {State} */ state) {
  const subject = subjectIn(state, 'waves');
  return subject && { campaign: subject.campaign, stamp: subject.set.sequence + state.recorded, restMs: REST_MS };
}

/** @type {(state: State) => Question<Report> | null} */
export function reportQuestion(state) {
  const about = aboutOutcomes(state);
  if (!about) return null;
  const { name } = about.campaign;
  return {
    ...about,
    slot: 'report',
    key: keyFor(about.campaign),
    ask: (api, signal) => api.get('/v1/campaigns/{name}/report', { name }, signal),
  };
}

/** @type {(state: State) => Question<Outcomes> | null} */
export function outcomesQuestion(state) {
  const about = aboutOutcomes(state);
  if (!about) return null;
  const query = {
    name: about.campaign.name,
    status: state.address.status,
    offset: (state.address.page - 1) * OUTCOMES_PAGE,
    limit: OUTCOMES_PAGE,
  };
  return {
    ...about,
    slot: 'outcomes',
    key: keyFor(about.campaign, query),
    ask: (api, signal) => api.get('/v1/campaigns/{name}/outcomes', query, signal),
  };
}
