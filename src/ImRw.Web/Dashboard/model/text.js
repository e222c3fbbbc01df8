// Figures and users' text, as the screen writes them.

const spelt = (/** @type {string} */ letter) => `\\u${(letter.codePointAt(0) ?? 0).toString(16).padStart(4, '0')}`;

/** A name. Joiners and marks of direction are part of how it is written, and only what would disturb its neighbours is spelt out. */
export const nameText = (/** @type {string} */ name) => name.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, spelt);

/** An id, or any text that must be told from another. What is invisible is spelt out, except a joiner in a script that uses them. */
export const idText = (/** @type {string} */ id) =>
  id.replace(/[\p{Cc}\p{Cf}]/gu, (letter, at) =>
    '\u200c\u200d'.includes(letter) && id.charCodeAt(at - 1) > 0x5ff ? letter : spelt(letter),
  );

export const quoted = (/** @type {string} */ text) => `“${idText(text)}”`;

/** @type {(value: number, digits?: number) => string} */
export const number = (value, digits = 0) =>
  value.toLocaleString(undefined, { minimumFractionDigits: digits, maximumFractionDigits: digits });

/** @type {(amount: number, noun: string) => string} */
export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? '' : 's'}`;

export const percent = (/** @type {number} */ share) => `${number(100 * share, share > 0 && share < 0.001 ? 3 : 1)}%`;

export const money = (/** @type {number} */ amount) =>
  amount.toLocaleString(undefined, amount < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 });

export const clock = (/** @type {string | number} */ time) => new Date(time).toLocaleTimeString();

/** Two names are the same if they differ only in case, accents, punctuation or the order of their words. */
export const folded = (/** @type {string} */ name) =>
  name
    .normalize('NFD')
    .replace(/[\p{Mn}\p{Cf}'’ʼ]/gu, '')
    .toLowerCase()
    .split(/[^\p{L}\p{N}]+/u)
    .filter(Boolean)
    .sort()
    .join(' ');
