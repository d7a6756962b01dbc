// Watches which environment variables are read.

import { recording } from '../../../src/platform/recording.js';
import { callSites } from '../../../src/source/stack.js';
import { intercept } from '../../modules/inputs/observing.js';

/** Node reads these natively for the functions of `os`. */
const BY_FUNCTION: Readonly<Record<string, string[]>> = {
  homedir: ['HOME', 'USERPROFILE'],
  tmpdir: ['TMPDIR', 'TMP', 'TEMP'],
};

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
  const view = (variables: NodeJS.ProcessEnv): NodeJS.ProcessEnv => {
    const proxy = new Proxy(variables, {
      ownKeys(env) {
        checking = Reflect.ownKeys(env).reverse();
        const callers = callSites(4).map((site) => site.getFileName() ?? '');
        copying = callers.some((file) => STARTS_CHILD.test(file)) ? [...checking] : [];
        if (copying.length === 0) read(callers.some((file) => DEBUG_PACKAGE.test(file)) ? 'env:DEBUG_*' : 'names:');
        return Reflect.ownKeys(env);
      },
      getOwnPropertyDescriptor(env, name) {
        note(name, checking);
        return Reflect.getOwnPropertyDescriptor(env, name);
      },
      get(env, name) {
        note(name, copying);
        return Reflect.get(env, name);
      },
      has(env, name) {
        note(name);
        return name in env;
      },
      set: (env, name, value) => Reflect.set(env, name, value),
    });
    recording.unwatched.set(proxy, variables);
    return proxy;
  };
  process.env = view(process.env);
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
