// Module namespace objects. Unlike Node's own, they allow each export to be replaced.
import { types } from 'node:util';
import { isObject, safeGet } from '../../../src/values/kinds.js';

export type Exports = Record<string, unknown>;

/** The object that each namespace forwards to. Spies are installed there, so that they are seen through both. */
const backings = new WeakMap<object, object>();
const replaceableViews = new WeakMap<object, Exports>();
const defaultViews = new WeakMap<object, Exports>();
/** The exports of ES module syntax that was compiled to CommonJS here. */
const compiledExports = new WeakSet<object>();

export function newNamespace(): Exports {
  return Object.defineProperty(Object.create(null), Symbol.toStringTag, { value: 'Module' });
}

export function defineLive(holder: object, name: string, get: () => unknown, isWritable = false): void {
  const set = isWritable ? (value: unknown): void => defineValue(holder, name, value, true) : undefined;
  Object.defineProperty(holder, name, { get, set, enumerable: true, configurable: true });
}

export function defineValue(holder: object, name: string, value: unknown, writable: boolean): void {
  Object.defineProperty(holder, name, { value, writable, enumerable: true, configurable: true });
}

/** Defines a getter on `holder` for each name of `source` that it lacks. */
export function forward(holder: object, source: object, except?: string, isWritable = false): void {
  for (const name of Object.keys(source))
    if (name !== except && name !== '__esModule' && !Object.hasOwn(holder, name))
      defineLive(holder, name, () => (source as Exports)[name], isWritable);
}

/** Makes a namespace expose every property of `source`, including inherited ones and those added later. */
export function mirror(namespace: Exports, source: object): Exports {
  forward(namespace, source, undefined, true);
  backings.set(namespace, source);
  return Object.setPrototypeOf(namespace, source);
}

export function isTranspiled(exports: unknown): exports is Exports {
  return Boolean(safeGet(exports, '__esModule'));
}

/** Returns the exports, or a cached writable view of them if they cannot be redefined. */
export function replaceable(exports: unknown): unknown {
  if (typeof exports !== 'object' || exports === null || types.isProxy(exports)) return exports;
  let view = replaceableViews.get(exports);
  if (!view) {
    const isFixed = (name: string): boolean => !Object.getOwnPropertyDescriptor(exports, name)?.configurable;
    const isSealed =
      types.isModuleNamespaceObject(exports) || (isTranspiled(exports) && Object.keys(exports).some(isFixed));
    view = isSealed
      ? Object.defineProperty(mirror(newNamespace(), exports), '__esModule', { value: true })
      : (exports as Exports);
    backings.delete(view);
    replaceableViews.set(exports, view);
  }
  return view;
}

/** Marks exports as replaceable, so that `replaceable` need not inspect them. */
export function markReplaceable(exports: object): void {
  replaceableViews.set(exports, exports as Exports);
}

/** CommonJS as an ES module sees it: the exports are the default, and each of their names is an export too. */
export function wrapCommonJs(namespace: Exports, exports: unknown, unwrapsDefault = false): Exports {
  const view = replaceable(exports);
  if (!unwrapsDefault || !isTranspiled(view) || !('default' in view))
    defineLive(namespace, 'default', () => view, true);
  return isObject(view) ? mirror(namespace, view) : namespace;
}

/** CommonJS as other CommonJS sees it through `import`. */
export function withDefault(exports: unknown): Exports {
  if (isTranspiled(exports)) return exports;
  if (!isObject(exports)) return wrapCommonJs(newNamespace(), exports);
  if (!defaultViews.has(exports)) defaultViews.set(exports, wrapCommonJs(newNamespace(), exports));
  return defaultViews.get(exports) as Exports;
}

/** Returns what `require` returns for an ES module. */
export function asRequired(namespace: Exports): unknown {
  if ('module.exports' in namespace) return namespace['module.exports'];
  if (!defaultViews.has(namespace)) {
    const view = Object.defineProperty(mirror(newNamespace(), namespace), '__esModule', { value: true });
    markReplaceable(view);
    defaultViews.set(namespace, view);
  }
  return defaultViews.get(namespace);
}

/** The object on which to replace a name, so that every importer of its module sees the change. */
export function ownerOf(object: object, name: PropertyKey): object {
  const backing = backings.get(object);
  if (
    !backing ||
    !(name in backing) ||
    (name === 'default' && Reflect.get(object, name) !== Reflect.get(backing, name))
  )
    return object;
  return Object.getOwnPropertyDescriptor(backing, name)?.configurable === false ? object : ownerOf(backing, name);
}

/** Returns the exports as written: compiled CommonJS is not wrapped in a default export. */
export function unwrapDefault(namespace: Exports): Exports {
  const backing = backings.get(namespace);
  return isTranspiled(backing) && namespace.default === backing ? backing : namespace;
}

export function markCompiled(exports: object): void {
  Object.defineProperty(exports, '__esModule', { value: true });
  markReplaceable(exports);
  compiledExports.add(exports);
}

/** Returns the default export, as written if decotest has compiled the module to CommonJS. */
export function unwrapCompiledDefault(namespace: Exports): unknown {
  const backing = backings.get(namespace);
  return (backing && compiledExports.has(backing) ? unwrapDefault(namespace) : namespace).default;
}

/** Leaves the namespace of a CommonJS module with its default and these names, as Node does. */
export function restrictTo(namespace: Exports, names: ReadonlySet<string>): void {
  const backing = backings.get(namespace) as Exports | undefined;
  Object.setPrototypeOf(namespace, null);
  for (const name of Object.keys(namespace)) if (name !== 'default' && !names.has(name)) delete namespace[name];
  for (const name of names) if (!(name in namespace)) defineLive(namespace, name, () => backing?.[name], true);
}

export function isHiddenFromNode(namespace: Exports, name: string): boolean {
  return name in (backings.get(namespace) ?? {});
}

/** Puts the names in the order that the language gives a namespace. */
export function sortNames(namespace: Exports): void {
  const names = Object.keys(namespace);
  if (names.every((name, index) => name >= (names[index - 1] ?? ''))) return;
  for (const name of names.sort()) {
    const property = Object.getOwnPropertyDescriptor(namespace, name) as PropertyDescriptor;
    if (Reflect.deleteProperty(namespace, name)) Object.defineProperty(namespace, name, property);
  }
}
