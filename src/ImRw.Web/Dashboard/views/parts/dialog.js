/** @import { Content } from '../../types.js' */
import { Component, createRef, h } from '../../vendor/preact.mjs';

/**
 * A modal dialog that is open for as long as it is drawn.
 * @extends {Component<{ id: string, title: string, onClose(): void, children?: Content }>}
 */
export class Dialog extends Component {
  /** @type {import('preact').RefObject<HTMLDialogElement | null>} */
  #element = createRef();

  componentDidMount() {
    this.#element.current?.showModal();
    if (document.activeElement instanceof HTMLInputElement) document.activeElement.select();
  }

  /** Closing it gives the focus back to what opened it. */
  componentWillUnmount() {
    this.#element.current?.close();
  }

  render() {
    const { id, title, onClose, children } = this.props;
    const heading = h('h2', { id: `${id}-title` }, title);
    return h('dialog', { id, ref: this.#element, 'aria-labelledby': `${id}-title`, onCancel: onClose }, heading, children);
  }
}
