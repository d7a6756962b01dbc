// Prints DOM nodes and React elements as markup, in the format that Jest and Vitest use.
import type { NewPlugin } from 'pretty-format';
import { lazyModule } from '../platform/lazy.js';
import { isDomNode } from './built-in-state.js';
import { className, safeGet } from './kinds.js';

const prettyFormat = lazyModule<typeof import('pretty-format')>('pretty-format');

interface DomNode {
  readonly nodeType: number;
  readonly nodeName: string;
  readonly localName?: string;
  readonly nodeValue: string | null;
  readonly attributes?: ArrayLike<{ name: string; value: string }>;
  readonly childNodes: ArrayLike<DomNode>;
  readonly shadowRoot?: DomNode | null;
  readonly content?: DomNode;
  readonly host?: unknown;
}

const MAX_LINE_LENGTH = 80;
const [ELEMENT, ATTRIBUTE, TEXT, DOCUMENT, DOCTYPE, FRAGMENT] = [1, 2, 3, 9, 10, 11];
/** The brand of react-test-renderer's trees, which pretty-format prints as markup. */
const TREE = Symbol.for('react.test.json');
const REACT_BRANDS: unknown[] = [Symbol.for('react.element'), Symbol.for('react.transitional.element')];

export function isReactElement(value: unknown): boolean {
  return REACT_BRANDS.includes(safeGet(value, '$$typeof'));
}

/** Whether the value is a DOM node, or a list of them such as `querySelectorAll` returns. */
export function isDom(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return isDomNode(value) || /^((Radio)?NodeList|HTML\w*Collection)$/.test(className(value));
}

export function isMarkup(value: unknown): boolean {
  return isDom(value) || isReactElement(value) || safeGet(value, '$$typeof') === TREE;
}

function tagOf({ nodeType, localName, host }: DomNode): string | undefined {
  if (nodeType === FRAGMENT) return host ? '#shadow-root' : 'DocumentFragment';
  return nodeType === DOCUMENT ? '#document' : nodeType === ELEMENT ? localName : undefined;
}

function childrenOf({ localName, content, childNodes, shadowRoot }: DomNode): DomNode[] {
  const children = Array.from(localName === 'template' && content ? content.childNodes : childNodes);
  return shadowRoot ? [shadowRoot, ...children] : children;
}

/** @param inText Rewrites the text of a node. */
export function markupPlugins(inText: (text: string) => string = (text) => text): NewPlugin[] {
  const dom: NewPlugin = {
    test: isDom,
    serialize(node: DomNode, config, indentation, depth, refs, print) {
      if (!isDomNode(node))
        return `${className(node)} ${print(Array.from(node as unknown as ArrayLike<DomNode>), config, indentation, depth, refs)}`;
      const [type, text] = [tagOf(node), inText(node.nodeValue ?? '')];
      if (node.nodeType === DOCTYPE) return `<!DOCTYPE ${node.nodeName}>`;
      if (node.nodeType === ATTRIBUTE) return `${node.nodeName}="${text}"`;
      if (!type) return node.nodeType === TEXT ? `Text ${JSON.stringify(text)}` : `<!--${text}-->`;
      const props = Object.fromEntries(Array.from(node.attributes ?? [], ({ name, value }) => [name, value]));
      const children = childrenOf(node).map((one) => (one.nodeType === TEXT ? inText(one.nodeValue ?? '') : one));
      return print({ $$typeof: TREE, type, props, children }, config, indentation, depth, refs);
    },
  };
  const { ReactElement, ReactTestComponent } = prettyFormat().plugins;
  return [dom, ReactTestComponent, ReactElement];
}

/** `compact` puts each part that is short enough on one line. */
export function markupOf(value: unknown, layout: 'line' | 'compact' | 'full' = 'full'): string {
  const short: NewPlugin = {
    test: (part) => layout === 'compact' && isMarkup(part) && markupOf(part, 'line').length <= MAX_LINE_LENGTH,
    serialize: (part) => markupOf(part, 'line'),
  };
  const min = layout === 'line';
  return prettyFormat().format(value, { plugins: [short, ...markupPlugins()], printBasicPrototype: min, min });
}
