// Puts what the tracker says into the screen's words. The API says "included" and "k" where the screen says "pinned" and "seeds".

/** A request that the tracker refused, or that the page did not send because it would be. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @type {(error: unknown) => number} */
export const statusOf = (error) => (error instanceof Refusal ? error.status : 0);

/** Whether asking again, unchanged, may succeed. */
export const passes = (/** @type {unknown} */ error) => [0, 429, 502, 503, 504].includes(statusOf(error));

/**
 * Each rule is tied to an end of the text, so that none alters an id that is quoted in it.
 * @type {readonly [RegExp, string][]}
 */
const RULES = [
  [/^Included but left out/, 'Pinned but left out'],
  [/^The included users/, 'The pinned users'],
  [/^Only (\d+) of k = (\d+) seeds/, 'Only $1 of $2 seeds'],
  [/^Unknown users, with no link or activity/, 'These have no link or activity'],
  [/ Each id stands alone, and is never read as a list or as the name of a file\.$/, ''],
  [/ GET \/v1\/campaigns lists them\.$/, ''],
  [/ See \/health\/ready\.$/, ''],
  [/ Ask for fewer users or seeds, or use 'imrw evaluate' on the files\.$/, ' Try a campaign with fewer seeds.'],
  [/, so it cannot be changed over HTTP\. Change it there, or store a copy under another name\.$/, '. Choose another name.'],
];

export const inScreenWords = (/** @type {string} */ text) => RULES.reduce((said, [pattern, words]) => said.replace(pattern, words), text);

/** @param {unknown} error */
export function describe(error) {
  if (!(error instanceof Refusal)) return 'The tracker cannot be reached.';
  if (error.status === 401) return 'The token is no longer accepted.';
  if (error.status === 403) return 'You are not allowed to do that here.';
  if (error.status === 412) return 'Someone else has just changed this campaign, so nothing was done.';
  if (error.status === 429) return 'The tracker is busy with other questions.';
  return inScreenWords(error.message);
}

/**
 * Why a token cannot be sent, or an empty text. A browser refuses a header with such a character before it asks the worker.
 * @param {string} token
 */
export function faultOfToken(token) {
  const stray = /[^ -~]/u.exec(token);
  if (!stray) return '';
  const what = /[\p{C}\p{Z}\p{M}]/u.test(stray[0]) ? 'an invisible character' : `the character ${stray[0]}`;
  return `That token has ${what} at place ${stray.index + 1}, which no token can have. It may have come from copying it out of a document.`;
}
