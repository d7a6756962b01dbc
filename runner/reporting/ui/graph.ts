// Draws a test's fixture graph: the test on the left, with an arrow to each dependency.
import { el, section } from './dom.js';
import type { ViewGraph } from './messages.js';

const [WIDTH, HEIGHT, GAP_X, GAP_Y] = [132, 40, 44, 12];
const MAX_LABEL_LENGTH = 16;

function svg(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag) as SVGElement;
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** A node's column is its longest path from the test. The bounds guard against cycles in a damaged report. */
function columnsOf(needs: readonly (readonly number[])[]): number[] {
  const columns = needs.map(() => 0);
  for (const _round of needs)
    for (const [from, all] of needs.entries())
      for (const to of all) columns[to] = Math.min(needs.length, Math.max(columns[to] ?? 0, (columns[from] ?? 0) + 1));
  return columns;
}

export function fixtureGraph({ needs, fixtures }: ViewGraph): HTMLElement {
  const nodes: ViewGraph['fixtures'] = [{ name: 'this test', needs }, ...fixtures].map((node) => ({
    ...node,
    needs: node.needs.map((index) => index + 1),
  }));
  const columns = columnsOf(nodes.map((node) => node.needs));
  const rows = columns.map((column, index) => columns.slice(0, index).filter((other) => other === column).length);
  const cornerOf = (index: number): [number, number] => [
    1 + (columns[index] ?? 0) * (WIDTH + GAP_X),
    1 + (rows[index] ?? 0) * (HEIGHT + GAP_Y),
  ];
  const kindOf = (index: number): string => {
    const state = nodes[index]?.state;
    return !state ? '' : state === 'not built' ? 'unbuilt' : 'broken';
  };

  const arrows = nodes.flatMap((node, from) =>
    node.needs.map((to) => {
      const [[left, top], [x, bottom]] = [cornerOf(from), cornerOf(to)];
      const [startX, startY, y] = [left + WIDTH, top + HEIGHT / 2, bottom + HEIGHT / 2];
      // An arrow that skips a column dips below that column's boxes, so that it does not look like two arrows.
      const dip = x - startX > GAP_X && startY === y ? HEIGHT * 0.75 : 0;
      const curve = dip
        ? `c12 0 6 ${dip * 0.9} ${GAP_X / 2} ${dip * 0.9}H${x - GAP_X / 2 - 6}C${x - 12} ${y + dip * 0.9} ${x - 20} ${y} ${x - 6} ${y}`
        : `C${startX + GAP_X / 2} ${startY} ${x - GAP_X / 2} ${y} ${x - 6} ${y}`;
      return svg('path', { class: `link ${kindOf(to)}`, d: `M${startX} ${startY}${curve}H${x}m-6 -4l6 4l-6 4` });
    }),
  );
  const boxes = nodes.map(({ name, scope, state }, index) => {
    const [x, y] = cornerOf(index);
    const note = state ?? (scope ? `${scope} scope` : '');
    const label = name.length > MAX_LABEL_LENGTH ? `${name.slice(0, MAX_LABEL_LENGTH - 1)}…` : name;
    return svg(
      'g',
      { class: `node ${kindOf(index)}` },
      svg('title', {}, [name, scope && `${scope} scope`, state].filter(Boolean).join(', ')),
      svg('rect', { x, y, width: WIDTH, height: HEIGHT, rx: 6 }),
      svg('text', { x: x + WIDTH / 2, y: y + (note ? 17 : 25) }, `${kindOf(index) === 'broken' ? '✗ ' : ''}${label}`),
      svg('text', { x: x + WIDTH / 2, y: y + 32, class: 'scope' }, note),
    );
  });
  const size = {
    width: (Math.max(...columns) + 1) * (WIDTH + GAP_X) - GAP_X + 2,
    height: (Math.max(...rows) + 1) * (HEIGHT + GAP_Y),
  };
  const inWords = nodes.map(
    ({ name, state, needs }) =>
      `${name}${state ? ` (${state})` : ''} needs ${needs.map((to) => nodes[to]?.name).join(', ') || 'nothing'}`,
  );
  return section(
    'Fixtures',
    el(
      'div',
      { class: 'graph' },
      svg('svg', { ...size, role: 'img', 'aria-label': inWords.join('; ') }, ...arrows, ...boxes),
    ),
  );
}
