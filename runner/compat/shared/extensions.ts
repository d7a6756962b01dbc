// What a file adds to `expect` must not outlast the file, though `expect` itself does.
import { safeGet } from '../../../src/values/kinds.js';
import type { Callback } from './declarations.js';

export interface Extensible {
  extend(matchers: object): unknown;
  addEqualityTesters?(testers: Callback[]): unknown;
  addSnapshotSerializer(plugin: object): unknown;
}

/**
 * Tracks the extensions of `expect`. Returns a function that removes those added since its last call.
 * @param isPermanent Whether an extension that is added now is to stay.
 * @param releasesMatchers The isolation removes the matchers after each file, so their functions can be freed.
 */
export function confineExtensions(
  expect: Extensible,
  isPermanent: () => boolean,
  releasesMatchers = false,
): () => void {
  const { extend, addEqualityTesters } = expect;
  // Chai's methods need their `this`, and `bind` does not work on them.
  const { addSnapshotSerializer: usual } = expect;
  const addSnapshotSerializer = (plugin: object): unknown => Reflect.apply(usual, expect, [plugin]);
  let matchers: Record<string, Callback>[] = [];
  // Vitest and Jest cannot remove testers or serializers, so one of each is registered and delegates to these lists.
  let [testers, serializers]: [Callback[], object[]] = [[], []];
  let chosen: object | undefined;
  let hasSerializer = false;
  // Chai keeps all that was ever added, and with it the modules of each file. So it gets relays, which are cut after the file.
  expect.extend = (added) => {
    if (isPermanent() || !releasesMatchers) return extend(added);
    const current = { ...added } as Record<string, Callback>;
    matchers.push(current);
    return extend(relaysTo(current));
  };
  addEqualityTesters?.([
    function (...args) {
      for (const tester of testers) {
        const verdict = tester.apply(this, args);
        if (verdict !== undefined) return verdict;
      }
      return undefined;
    },
  ]);
  if (addEqualityTesters)
    expect.addEqualityTesters = (added) => (isPermanent() ? addEqualityTesters(added) : testers.push(...added));
  const relay = {
    test(value: unknown): boolean {
      chosen = serializers.findLast((plugin) => (plugin as { test: Callback }).test(value));
      return chosen !== undefined;
    },
    serialize(
      value: unknown,
      config: Record<string, unknown>,
      indentation: string,
      depth: number,
      refs: unknown,
      printer: Callback,
    ): unknown {
      const plugin = chosen as { serialize: Callback; print: Callback };
      if (safeGet(plugin, 'serialize')) return plugin.serialize(value, config, indentation, depth, refs, printer);
      // The older kind of plug-in, as pretty-format calls it.
      const indent = (text: string): string => text.replace(/^/gm, indentation + config.indent);
      const options = { edgeSpacing: config.spacingOuter, min: config.min, spacing: config.spacingInner };
      return plugin.print(
        value,
        (child: unknown) => printer(child, config, indentation, depth, refs),
        indent,
        options,
        config.colors,
      );
    },
  };
  expect.addSnapshotSerializer = (plugin) => {
    if (isPermanent()) return addSnapshotSerializer(plugin);
    if (!hasSerializer) addSnapshotSerializer(relay);
    hasSerializer = true;
    return serializers.push(plugin);
  };
  return () => {
    for (const all of matchers) for (const name of Object.keys(all)) delete all[name];
    [matchers, testers, serializers, chosen] = [[], [], [], undefined];
  };
}

function relaysTo(matchers: Record<string, Callback>): Record<string, Callback> {
  const relayOf = (name: string): Callback =>
    function (...args) {
      return (matchers[name] as Callback).apply(this, args);
    };
  return Object.fromEntries(Object.keys(matchers).map((name) => [name, relayOf(name)]));
}
