// The files that the page saves. They have the columns and the guards of the worker's own CSV.
/** @import { Profile, Reach, SeedSet, UserOutcome } from '../types.js' */

/** Without it, Excel reads the file in the system's old code page. */
const BYTE_ORDER_MARK = '\ufeff';

/**
 * A spreadsheet runs a cell that starts like a formula, quoted or not, unless an apostrophe comes first.
 * @param {string | number | null | undefined} value
 */
function cell(value) {
  if (typeof value !== 'string') return String(value ?? '');
  const guarded = /^[\t\r\n']|^[\s\u0085]*[=+\-@＝＋－＠]/.test(value);
  return guarded || /[,;" \p{Cc}]/u.test(value) ? `"${guarded ? "'" : ''}${value.replaceAll('"', '""')}"` : value;
}

/** @param {Parameters<typeof cell>[0][][]} rows */
const fileOf = (rows) => BYTE_ORDER_MARK + rows.map((row) => `${row.map(cell).join(',')}\r\n`).join('');

/** @type {(set: SeedSet, profiles: Map<string, Profile>) => string} */
export const seedsCsv = (set, profiles) =>
  fileOf([
    ['rank', 'user', 'gain', 'name', 'cost', 'segments'],
    ...set.seeds.map(({ user, gain, cost }, index) => [
      index + 1,
      user,
      gain,
      profiles.get(user)?.name,
      cost,
      profiles.get(user)?.segments.join(';'),
    ]),
  ]);

/** @type {(reach: Reach) => string} */
export function reachCsv({ users }) {
  const columns = users[0]?.weight == null ? 5 : 6;
  const rows = users.map(({ user, probability, seed, name, seedName, weight }) => [user, probability, seed, name, seedName, weight]);
  return fileOf([['user', 'probability', 'seed', 'name', 'seed_name', 'weight'], ...rows].map((row) => row.slice(0, columns)));
}

/** @type {(campaign: string, outcomes: UserOutcome[]) => string} */
export const outcomesCsv = (campaign, outcomes) =>
  fileOf([
    ['campaign', 'user', 'status', 'name', 'wave', 'cost'],
    ...outcomes.map(({ user, status, name, wave, cost }) => [campaign, user, status, name, wave, cost]),
  ]);

/** @param {string[]} parts */
export const fileName = (...parts) =>
  `${parts
    .filter(Boolean)
    .map((part) => part.replace(/[^\p{L}\p{M}\p{N}._-]+/gu, '_').slice(0, 64))
    .join('-')}.csv`;
