// A campaign's options, as forms take them and as a line of text.
import { json } from './api.js';
import { byId, count, element, money, number, plain } from './dom.js';

/** A text that a line would not give back as it is goes in JSON's quotes, so that saving a form never alters an id. */
export const toLine = (text) => (/^["\s]|\s$|\p{Cc}/u.test(text) ? JSON.stringify(text) : text);

export function fromLine(line) {
  const text = line.trim();
  try {
    return text.startsWith('"') ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

const idsIn = (area) => [...new Set(area.value.split('\n').map(fromLine).filter(Boolean))];
const numberIn = (input) => (input?.value ? input.valueAsNumber : undefined);

/** What is left empty is undefined, or an empty list. */
export const readOptions = ({ elements }) => ({
  k: numberIn(elements.k),
  budget: numberIn(elements.budget),
  audience: fromLine(elements.audience.value) || undefined,
  category: fromLine(elements.category.value) || undefined,
  include: idsIn(elements.include),
  exclude: idsIn(elements.exclude),
  minImprovement: numberIn(elements.minImprovement),
});

export function writeOptions({ elements }, options) {
  elements.k.value = options.k;
  elements.budget.value = options.budget ?? '';
  elements.audience.value = toLine(options.audience ?? '');
  elements.category.value = toLine(options.category ?? '');
  elements.include.value = options.include.map(toLine).join('\n');
  elements.exclude.value = options.exclude.map(toLine).join('\n');
  elements.minImprovement.value = options.minImprovement || '';
}

/** Adds users to 'include' or 'exclude' and takes them off the other. With no list, it takes them off both. */
export function place(options, users, list) {
  const moved = new Set(users);
  const after = (name) => (name === list ? [...new Set([...options[name], ...users])] : options[name].filter((user) => !moved.has(user)));
  return { ...options, include: after('include'), exclude: after('exclude') };
}

export const summary = ({ k, budget, audience, category, include, exclude }) => [
  `Up to ${count(k, 'seed')}`,
  budget ? `budget ${money(budget)}` : 'no budget',
  audience ? `audience ${plain(audience)}` : 'for everyone',
  category && `category ${plain(category)}`,
  include.length && `${number(include.length)} pinned`,
  exclude.length && `${number(exclude.length)} excluded`,
].filter(Boolean).join(' · ');

/** Fills the audience fields' suggestions. Gives the largest segments' names, or null if they cannot be had. */
export async function loadSegments() {
  const segments = await json('v1/segments').catch(() => null);
  byId('segment-names').replaceChildren(...(segments ?? []).map(({ segment, members }) => element('option', { value: toLine(segment) }, count(members, 'user'))));
  return segments?.map(({ segment }) => segment) ?? null;
}

/** The same for the category fields. */
export async function loadCategories() {
  const categories = await json('v1/categories').catch(() => null);
  const option = ({ category, items }) => element('option', { value: toLine(category) }, count(items, 'item'));
  byId('category-names').replaceChildren(...(categories ?? []).map(option));
  return categories?.map(({ category }) => category) ?? null;
}
