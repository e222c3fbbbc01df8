/**
 * Draws, and gives the keyboard's focus back if drawing took it: a row that moves loses it, and one that goes hands it to its successor.
 * @param {() => void} draw
 */
export function keepingFocus(draw) {
  const focused = document.activeElement;
  const item = focused?.closest('tr, li');
  const list = item?.parentElement;
  const place = item && list ? [...list.children].indexOf(item) : 0;
  const region = focused?.closest('section, dialog');
  draw();
  if (!focused || focused === document.body || document.activeElement !== document.body) return;

  const control = 'button, a, select, textarea, [tabindex]';
  const successor = list?.isConnected ? list.children[Math.min(place, list.children.length - 1)]?.querySelector(control) : null;
  const heir = focused.isConnected ? focused : (successor ?? region?.querySelector(control));
  if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
}

/** As a `ref`, it brings an element into view when it first appears. */
export function reveal(/** @type {Element | null} */ element) {
  element?.scrollIntoView({ block: 'nearest' });
}
