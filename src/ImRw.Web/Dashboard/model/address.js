// The address holds every choice of what to look at, so that links, reloading and the back button all show the same.
/** @import { Address, Changes } from '../types.js' */

export const VIEWS = Object.freeze(['seeds', 'waves', 'reach', 'compare', 'history', 'users', 'campaigns']);
export const SPANS = Object.freeze(['1m', '15m', '1h', '1d', '7d', '30d']);
export const GREATEST_ZOOM = 4;

/**
 * Anyone can edit an address, so only fields of the right type are taken.
 * @param {string | null} json
 * @returns {Changes | null}
 */
function parseChanges(json) {
  /** @type {(field: [string, unknown]) => boolean} */
  const fits = ([name, value]) =>
    ['include', 'exclude'].includes(name)
      ? Array.isArray(value) && value.every((user) => typeof user === 'string')
      : ['k', 'budget', 'audience', 'category'].includes(name) && typeof value === 'string';
  try {
    return Object.fromEntries(Object.entries(JSON.parse(json ?? '')).filter(fits));
  } catch {
    return null;
  }
}

/**
 * @param {string} hash
 * @returns {Address}
 */
export function parseAddress(hash) {
  const query = new URLSearchParams(hash.replace(/^#/, ''));
  const text = (/** @type {string} */ name) => query.get(name) ?? '';
  const counted = (/** @type {string} */ name) => (/^[1-9]\d{0,6}$/.test(text(name)) ? Number(text(name)) : 1);
  return {
    view: VIEWS.includes(text('view')) ? text('view') : 'seeds',
    campaign: text('campaign'),
    user: text('user'),
    search: text('search'),
    segment: text('segment'),
    status: text('status'),
    page: counted('page'),
    node: text('node'),
    zoom: Math.min(GREATEST_ZOOM, counted('zoom')),
    other: text('other'),
    over: SPANS.includes(text('over')) ? text('over') : '',
    whatIf: parseChanges(query.get('whatIf')),
    open: query.getAll('open'),
  };
}

/** @param {Partial<Address>} address */
export function formatAddress({ whatIf, open = [], ...choices }) {
  const made = Object.entries(choices).filter(([, value]) => value !== '' && value !== 1);
  const query = new URLSearchParams(made.map(([name, value]) => [name, String(value)]));
  if (whatIf) query.set('whatIf', JSON.stringify(whatIf));
  open.forEach((list) => query.append('open', list));
  return `#${query}`;
}
