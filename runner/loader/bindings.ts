const REGISTRY = 'decotest.bindings';

/** Reads a top-level binding of one module. */
export type BindingReader = (name: string) => unknown;

export const bindingReaders = new Map<string, BindingReader>();

/**
 * The last line of each of the project's modules, for `expose`. It must be there from the first load, because no one
 * knows by then which modules a later test will ask about. It names nothing that the module is likely to redefine.
 */
export function bindingsHook(file: string): string {
  return `\n;globalThis["${REGISTRY}"]?.set(${JSON.stringify(file)}, function () { return eval(arguments[0]); });`;
}

export function provideBindingRegistry(): void {
  Object.defineProperty(globalThis, REGISTRY, { value: bindingReaders, configurable: true });
}
