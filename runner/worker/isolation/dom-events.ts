// Tracks the listeners of a window and its document, and fails the test when a listener throws.

import { currentContext } from '../../../src/context/async-context.js';
import { isFailure } from '../../../src/errors/error-kind.js';
import { caught } from '../../../src/result/caught.js';
import { safeGet } from '../../../src/values/kinds.js';
import type { EventTargetLike, Window } from './dom-window.js';

/** Saved before the window's own class can replace it. */
const { AbortSignal: NodeSignal } = globalThis;

/** From Node 22 on, an older jsdom's window hides the prototype that has the method. The window stands in for it then. */
function definerOf(target: EventTargetLike): EventTargetLike {
  let holder = target;
  while (holder && !Object.hasOwn(holder, 'addEventListener')) holder = Object.getPrototypeOf(holder);
  return holder ?? target;
}

/** Calls the library's method, and returns the options that it was given. Undefined if the listener was not added. */
function addListener(
  add: EventTargetLike['addEventListener'],
  target: EventTargetLike,
  [type, listener, given]: Parameters<EventTargetLike['addEventListener']>,
): { options: unknown } | undefined {
  const signal = safeGet(given, 'signal');
  // jsdom rejects Node's `AbortSignal`.
  const options = signal instanceof NodeSignal ? { ...(given as object), signal: undefined } : given;
  if (signal instanceof NodeSignal) {
    if (signal.aborted) return undefined;
    signal.addEventListener('abort', () => target.removeEventListener(type, listener, options));
  }
  add.call(target, type, listener, options);
  return { options };
}

/** The prototypes that have been patched. happy-dom's windows share theirs. */
const patched = new WeakSet<object>();
const byTarget = new WeakMap<object, WindowEvents>();

export class WindowEvents {
  private added: [target: EventTargetLike, type: string, listener: unknown, options: unknown][] = [];
  private removedErrorListeners = 0;

  /** @param isShared Whether the code that runs now outlives the file, so that its listeners must stay. */
  constructor(
    private readonly window: Window,
    private readonly isShared: () => boolean,
  ) {
    window.addEventListener('error', (event: { error?: unknown; preventDefault(): void }) => {
      const error = event.error === undefined || event.error === null ? undefined : caught(event.error);
      if (!error || (this.isErrorHandled && !isFailure(error.kind))) return;
      // The DOM itself would only print the error.
      event.preventDefault();
      currentContext().owner?.raise(error.within('running a DOM event listener'));
    });
    for (const target of [window, window.document]) {
      byTarget.set(target, this);
      WindowEvents.patch(definerOf(target));
    }
    const { removeEventListener } = window;
    window.removeEventListener = (type, ...rest) => {
      if (type === 'error') this.removedErrorListeners++;
      removeEventListener.call(window, type, ...rest);
    };
  }

  private static patch(holder: EventTargetLike): void {
    if (patched.has(holder)) return;
    patched.add(holder);
    const { addEventListener } = holder;
    holder.addEventListener = function (this: EventTargetLike, ...args) {
      const result = addListener(addEventListener, this, args);
      const events = byTarget.get(this);
      if (result && events && !events.isShared()) events.added.push([this, args[0], args[1], result.options]);
    };
  }

  /** Removes the listeners that the file has added. */
  removeAdded(): void {
    for (const [target, ...listening] of this.added.splice(0)) target.removeEventListener(...listening);
    this.removedErrorListeners = 0;
  }

  private get isErrorHandled(): boolean {
    const { window } = this;
    const listeners = this.added.filter(([target, type]) => target === window && type === 'error');
    return listeners.length > this.removedErrorListeners || Boolean(window.onerror);
  }
}
