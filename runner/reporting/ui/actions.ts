import { el } from './dom.js';
import type { Place } from './messages.js';
import type { Item } from './model.js';

/** What the details can do. A finished report has no server, and so neither of the two functions. */
export interface Actions {
  readonly root: string;
  rerun?(item: Item, updatesSnapshots?: boolean): void;
  /** Gives whether the server has found an editor to open it in. */
  open?(place: Place): Promise<boolean>;
}

/** Without a server's help, the link is one that VS Code answers. */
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
