// Makes Node's `Request` and `URL.createObjectURL` accept jsdom's `Blob` and `FormData`, as Vitest does.

import { safeGet } from '../../../src/values/kinds.js';
import { implSymbolOf, type Window } from './dom-window.js';

/** Must be called while the globals are still Node's. */
export function acceptDomBlobs(currentWindow: () => Window): void {
  const { Blob: NodeBlob, FormData: NodeFormData, Request: NodeRequest, URL: NodeUrl } = globalThis;
  const isDom = (value: unknown, type: string): boolean => value instanceof (currentWindow()[type] as typeof Object);

  function toNode<T>(value: T): T {
    if (isDom(value, 'Blob')) {
      const impl = safeGet(value, implSymbolOf(value as Blob) as symbol);
      const bytes = (safeGet(impl, '_bytes') ?? safeGet(impl, '_buffer')) as Uint8Array<ArrayBuffer>;
      return new NodeBlob([bytes], { type: (value as Blob).type }) as T;
    }
    if (!isDom(value, 'FormData')) return value;
    const form = new NodeFormData();
    for (const [name, entry] of value as Iterable<[string, string | Blob]>) form.append(name, toNode(entry));
    return form as T;
  }

  class Request extends NodeRequest {
    constructor(...args: ConstructorParameters<typeof NodeRequest>) {
      const [, init] = args;
      const body = toNode(init?.body);
      if (body !== init?.body) args[1] = { ...init, body };
      super(...args);
    }

    static override [Symbol.hasInstance](value: unknown): boolean {
      // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method, and needs the usual check.
      return Function.prototype[Symbol.hasInstance].call(this === Request ? NodeRequest : this, value);
    }
  }

  class URL extends NodeUrl {
    static override createObjectURL(blob: Parameters<typeof NodeUrl.createObjectURL>[0]): string {
      return NodeUrl.createObjectURL(toNode(blob));
    }

    static override [Symbol.hasInstance](value: unknown): boolean {
      // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method, and needs the usual check.
      return Function.prototype[Symbol.hasInstance].call(this === URL ? NodeUrl : this, value);
    }
  }

  // The bundler renames a class that shadows a global.
  for (const [name, type] of Object.entries({ Request, URL }))
    Reflect.set(globalThis, name, Object.defineProperty(type, 'name', { value: name }));
}
