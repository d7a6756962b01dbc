import { el, section } from './dom.js';
import type { ViewAttachment } from './messages.js';

export function attachmentList(attachments: readonly ViewAttachment[] | undefined): HTMLElement | undefined {
  const figures = attachments?.map(({ name, path, image, text }) =>
    el(
      'figure',
      {},
      el('figcaption', {}, name, ' ', el('span', { class: 'note' }, path)),
      image && el('img', { src: image, alt: name }),
      text && el('pre', {}, text),
    ),
  );
  return figures && section('Attachments', ...figures);
}
