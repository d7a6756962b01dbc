import { duration, el } from './dom.js';
import type { Item } from './model.js';
import { hashOf } from './url-hash.js';

const PHASES = ['setup', 'body', 'teardown'] as const;
const MAX_BARS = 40;

/** Draws when each test ran and how long its phases took, the slowest first. */
export function timeline(tests: readonly Item[]): HTMLElement | undefined {
  const all = tests.flatMap(({ key, file, name, outcome }) => {
    if (!outcome?.timing) return [];
    const [start, ...phases] = outcome.timing;
    return { key, file, name, start, phases, total: phases[0] + (phases[1] ?? 0) + phases[2] };
  });
  if (all.length === 0) return undefined;
  const shown = all
    .sort((a, b) => b.total - a.total)
    .slice(0, MAX_BARS)
    .sort((a, b) => a.start - b.start);
  // Cut out the gaps in which no test ran, or one later rerun would shrink the other bars to nothing.
  let [span, end] = [0, Number.NEGATIVE_INFINITY];
  const placed = shown.map((bar) => {
    const offset = span - Math.max(0, end - bar.start);
    span = Math.max(span, offset + bar.total);
    end = Math.max(end, bar.start + bar.total);
    return { ...bar, offset };
  });
  const percent = (ms: number): string => `${(100 * ms) / (span || 1)}%`;

  const bars = placed
    .sort((a, b) => b.total - a.total)
    .map(({ key, file, name, offset, phases, total }) => {
      const parts = PHASES.flatMap((phase, index) => {
        if (phases[index] === null) return [];
        const part = el('span', { class: phase, title: `${phase} ${duration(phases[index] ?? 0)}` });
        part.style.width = percent(phases[index] ?? 0);
        if (index === 0) part.style.marginLeft = percent(offset);
        return part;
      });
      return el(
        'div',
        { class: 'lane' },
        all.length > 1 &&
          el(
            'a',
            { class: 'name', href: hashOf(key), title: `${name}, in ${file}` },
            name,
            el('span', { class: 'file' }, ` ${file}`),
          ),
        el('span', { class: 'track' }, ...parts),
        el('span', { class: 'note' }, duration(total)),
      );
    });
  const legend = PHASES.map((phase, index) =>
    el(
      'span',
      {},
      el('i', { class: phase }),
      all.every(({ phases }) => phases[index] === null)
        ? `${phase} never ran`
        : `${phase} ${duration(all.reduce((sum, { phases }) => sum + (phases[index] ?? 0), 0))}`,
    ),
  );
  const heading =
    all.length > MAX_BARS ? `The ${MAX_BARS} slowest tests` : all.length > 1 ? 'Slowest tests' : 'Timeline';
  return el('section', { class: 'timeline' }, el('h3', {}, heading), el('p', { class: 'legend' }, ...legend), ...bars);
}
