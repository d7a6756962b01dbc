// Watches which environment variables are read.

import { recording } from '../../../src/platform/recording.js';
import { callSites } from '../../../src/source/stack.js';
import { intercept } from '../../modules/inputs/observing.js';

/** Node reads these natively for the functions of `os`. */
const BY_FUNCTION: Readonly<Record<string, string[]>> = {
  homedir: ['HOME', 'USERPROFILE'],
  tmpdir: ['TMPDIR', 'TMP', 'TEMP'],
};

const INSPECT = Symbol.for('nodejs.util.inspect.custom');
/** A child process or a thread is an input of its own, whichever variables it gets. */
const STARTS_CHILD = /^node:(child_process|internal\/worker)$/;
/** Most projects load this package, which goes through all names only to find its own. */
const DEBUG_PACKAGE = /node_modules[\\/]debug[\\/]src[\\/]node\.js$/;

/** Replaces `process.env`, and returns the function that makes such a view of any other set of variables. */
export function watchVariables(read: (key: string) => void): (env: NodeJS.ProcessEnv) => NodeJS.ProcessEnv {
  /** While the names are being enumerated: those that have yet to be checked, and to be copied. The next is last. */
  let [checking, copying]: PropertyKey[][] = [[], []];
  const note = (name: PropertyKey, expected?: PropertyKey[]): void => {
    if (expected?.at(-1) === name) expected.pop();
    else if (typeof name === 'string') read(`env:${name}`);
  };
  const real = process.env;
  const view = (variables: NodeJS.ProcessEnv): NodeJS.ProcessEnv => {
    // `util.inspect` passes a proxy by, and asks its target for this hook. The real variables can hold no symbol.
    const target = Object.defineProperty(variables === real ? {} : variables, INSPECT, {
      value: () => ({ ...proxy }),
      configurable: true,
    });
    const proxy: NodeJS.ProcessEnv = new Proxy(target, {
      ownKeys() {
        checking = Reflect.ownKeys(variables).reverse();
        const callers = callSites(4).map((site) => site.getFileName() ?? '');
        copying = callers.some((file) => STARTS_CHILD.test(file)) ? [...checking] : [];
        if (copying.length === 0) read(callers.some((file) => DEBUG_PACKAGE.test(file)) ? 'env:DEBUG_*' : 'names:');
        return Reflect.ownKeys(variables);
      },
      getOwnPropertyDescriptor(_target, name) {
        note(name, checking);
        return Reflect.getOwnPropertyDescriptor(variables, name);
      },
      get(_target, name) {
        note(name, copying);
        return Reflect.get(variables, name);
      },
      has(_target, name) {
        note(name);
        return name in variables;
      },
      set: (_target, name, value) => Reflect.set(variables, name, value),
      defineProperty: (_target, name, descriptor) => Reflect.defineProperty(variables, name, descriptor),
      deleteProperty: (_target, name) => Reflect.deleteProperty(variables, name),
      preventExtensions: () => Reflect.preventExtensions(variables),
      getPrototypeOf: () => Reflect.getPrototypeOf(variables),
    });
    recording.unwatched.set(proxy, variables);
    return proxy;
  };
  process.env = view(real);
  // A proxy cannot be cloned, though the real `process.env` can.
  globalThis.structuredClone = new Proxy(structuredClone, {
    apply: (clone, self, args) =>
      Reflect.apply(clone, self, recording.unwatched.has(args[0]) ? [{ ...args[0] }] : args),
  });
  for (const [key, names] of Object.entries(BY_FUNCTION))
    intercept(process.getBuiltinModule('node:os'), key, () => {
      for (const name of names) note(name);
    });
  return view;
}
