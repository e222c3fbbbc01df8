// How the page says that it is waiting, has done something, or has failed.
import { describe } from './api.js';
import { byId, element, empty } from './dom.js';

const TOAST_MS = 5000;
const FAILURE_MS = 12_000;

const loads = new WeakMap();
let timer;

function pop(parts, failed) {
  byId('toast').className = failed ? 'failed' : '';
  byId('toast').replaceChildren(...parts);
  clearTimeout(timer);
  timer = setTimeout(() => byId('toast').replaceChildren(), failed ? FAILURE_MS : TOAST_MS);
}

export const toast = (...parts) => pop(parts, false);

export const toastFailure = (error) => pop([describe(error)], true);

/**
 * Fills a node with what produce(signal) gives, or with why it could not. A later call cancels an earlier one, so an answer never
 * lands under another question. Given a text to wait with, it first takes down what the node shows.
 */
export async function fill(node, produce, waiting) {
  loads.get(node)?.abort();
  const own = new AbortController();
  loads.set(node, own);
  if (waiting) node.replaceChildren(empty(waiting));
  const content = await produce(own.signal).catch((error) => [element('p', { className: 'error' }, describe(error))]);
  if (!own.signal.aborted) node.replaceChildren(...content);
}

export const clear = (node, ...content) => fill(node, async () => content);
