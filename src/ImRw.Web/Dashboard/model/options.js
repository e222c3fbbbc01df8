// A campaign's options: in a form, changed by a what-if or a rule, merged after a conflict, and as a line of text.
/** @import { Changes, Fields, Options, Rule } from '../types.js' */
import { count, idText, money, number, quoted } from './text.js';

export const MOST_SEEDS = 10_000;

/** @type {() => Options} */
export const usualOptions = () => ({ k: 10, include: [], exclude: [], minImprovement: 0 });

/** A text that a field would not give back as it is goes in JSON's quotes, so that saving a form never alters it. */
export const toLine = (/** @type {string} */ text) => (/^["\s]|\s$|\p{Cc}/u.test(text) ? JSON.stringify(text) : text);

/** @type {(line: string) => string} */
export function fromLine(line) {
  const text = line.trim();
  try {
    return text.startsWith('"') ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

/** @type {(options: Options) => Fields} */
export const toFields = (options) => ({
  k: String(options.k),
  budget: String(options.budget ?? ''),
  audience: toLine(options.audience ?? ''),
  category: toLine(options.category ?? ''),
  minImprovement: String(options.minImprovement || ''),
  seedsFrom: toLine(options.seedsFrom ?? ''),
  avoidInvited: options.avoidInvited ?? false,
  adoptedItem: toLine(options.adoptedItem ?? ''),
  adoptedCategory: toLine(options.adoptedCategory ?? ''),
  include: options.include,
  exclude: options.exclude,
});

/** @type {(fields: Fields) => Options} */
export const fromFields = (fields) => ({
  k: Number(fields.k),
  budget: fields.budget.trim() ? Number(fields.budget) : undefined,
  audience: fromLine(fields.audience) || undefined,
  category: fromLine(fields.category) || undefined,
  minImprovement: Number(fields.minImprovement),
  seedsFrom: fromLine(fields.seedsFrom) || undefined,
  avoidInvited: fields.avoidInvited || undefined,
  adoptedItem: fromLine(fields.adoptedItem) || undefined,
  adoptedCategory: fromLine(fields.adoptedCategory) || undefined,
  include: fields.include,
  exclude: fields.exclude,
});

/** The same text for the same options, whatever the order of their properties. */
export const keyOf = (/** @type {Options} */ options) => JSON.stringify(toFields(options));

/**
 * Puts users under a rule, and takes them from under the other. With no rule, they are left to the selection again.
 * @template {{ include: string[], exclude: string[] }} Lists
 * @param {Lists} lists
 * @param {string[]} users
 * @param {Rule | null} rule
 * @returns {Lists}
 */
export function place(lists, users, rule) {
  const moved = new Set(users);
  const after = (/** @type {Rule} */ list) =>
    list === rule ? [...new Set([...lists[list], ...users])] : lists[list].filter((user) => !moved.has(user));
  return { ...lists, include: after('include'), exclude: after('exclude') };
}

/** @type {(options: Options, changes: Changes) => Options} */
export const withChanges = (options, { include = [], exclude = [], ...fields }) =>
  place(place(fromFields({ ...toFields(options), ...fields }), include, 'include'), exclude, 'exclude');

/**
 * Makes the changes from `base` to `mine` on `theirs`. Where both changed one option, mine holds.
 * @type {(base: Options, mine: Options, theirs: Options) => Options}
 */
export function merge(base, mine, theirs) {
  const [before, typed] = [toFields(base), toFields(mine)];
  /** @type {(one: string[], other: string[]) => string[]} */
  const onlyIn = (one, other) => one.filter((user) => !other.includes(user));
  const edited = Object.entries(typed).filter(([name, value]) => value !== before[/** @type {keyof Fields} */ (name)]);
  const kept = (/** @type {Rule} */ rule) => onlyIn(theirs[rule], onlyIn(base[rule], mine[rule]));
  return withChanges(
    { ...theirs, include: kept('include'), exclude: kept('exclude') },
    { ...Object.fromEntries(edited), include: onlyIn(mine.include, base.include), exclude: onlyIn(mine.exclude, base.exclude) },
  );
}

/**
 * Why the tracker would refuse these options, in the form's words. It is empty if it would not.
 * @param {Options} options
 */
export function faultOf({ k, budget, minImprovement, include, exclude }) {
  const both = include.find((user) => exclude.includes(user));
  if (!Number.isInteger(k) || k < 1 || k > MOST_SEEDS) return `Seeds must be a whole number from 1 to ${number(MOST_SEEDS)}.`;
  if (budget != null && !(budget > 0 && Number.isFinite(budget))) return 'A budget must be more than 0. Leave it empty for none.';
  if (!(minImprovement >= 0 && Number.isFinite(minImprovement))) return 'The least gain must be 0 or more.';
  if (include.length > k) return `${number(include.length)} users would be pinned, but there is room for only ${count(k, 'seed')}.`;
  return both === undefined ? '' : `${quoted(both)} cannot be both pinned and excluded.`;
}

/** @param {Options} options */
export const summary = ({ k, budget, audience, category, include, exclude, minImprovement, ...more }) =>
  [
    `Up to ${count(k, 'seed')}`,
    budget ? `budget ${money(budget)}` : 'no budget',
    audience ? `audience ${idText(audience)}` : 'for everyone',
    category && `category ${idText(category)}`,
    more.seedsFrom && `seeds from ${idText(more.seedsFrom)}`,
    more.avoidInvited && 'clear of other campaigns',
    more.adoptedItem && `adopted by item ${idText(more.adoptedItem)}`,
    more.adoptedCategory && `adopted by category ${idText(more.adoptedCategory)}`,
    include.length && `${number(include.length)} pinned`,
    exclude.length && `${number(exclude.length)} excluded`,
    minImprovement && `replaced only for ${money(100 * minImprovement)}% more`,
  ]
    .filter(Boolean)
    .join(' · ');
