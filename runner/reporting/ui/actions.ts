import { el } from './dom.js';
import type { Place } from './messages.js';
import type { Item } from './model.js';
import { hashOf } from './url-hash.js';

const MAX_LINKS = 1000;

/** The actions of the details pane. A static report has no server, so it has neither `rerun` nor `open`. */
export interface Actions {
  readonly root: string;
  rerun?(item: Item, updatesSnapshots?: boolean): void;
  /** Resolves to whether the server found an editor. */
  open?(place: Place): Promise<boolean>;
}

/** A link that opens a location through the server, and falls back to a `vscode://` URL. */
export function editorLink(
  place: Place,
  { root, open }: Actions,
  label = `${place.file}:${place.line}:${place.column}`,
): HTMLElement {
  const path = `${root.replaceAll('\\', '/')}/${place.file}`
    .replace(/^\//, '')
    .replace(/[^\w/:.-]+/g, (text) => encodeURIComponent(text));
  const link = el(
    'a',
    { href: `vscode://file/${path}:${place.line}:${place.column}`, title: 'Open in the editor' },
    label,
  );
  if (open)
    link.addEventListener('click', async (event) => {
      event.preventDefault();
      if (!(await open(place))) location.href = link.href;
    });
  return link;
}

/** A line with a link for each test. Those past the first few are folded. */
export function testLinks(ids: readonly string[], shown: number): HTMLElement[] {
  const lines = ids.slice(0, MAX_LINKS).map((id) => el('p', {}, el('a', { href: hashOf(`test ${id}`) }, id)));
  if (ids.length <= shown + 1) return lines;
  return [
    ...lines.slice(0, shown),
    el('details', {}, el('summary', {}, `and ${ids.length - shown} more`), ...lines.slice(shown)),
  ];
}
