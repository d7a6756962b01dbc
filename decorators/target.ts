// Finds the class or method that a decorator is applied to, for both standard and legacy decorators.

import { TestError } from '../src/errors/test-error.js';
import { once } from '../src/platform/lazy.js';
import { type Constructor, isClass, isObject, safeGet } from '../src/values/kinds.js';
import { type ClassRecord, type MemberRecord, type Method, memberId, recordOn } from './metadata.js';

type AnyMethod = (...args: never[]) => unknown;

/** A method decorator, for standard decorators or `experimentalDecorators`. */
export interface MethodMarker {
  (method: AnyMethod, context: { readonly kind: 'method' }): void;
  (target: object, key: string | symbol, descriptor: PropertyDescriptor): void;
}

/** A class decorator, for standard decorators or `experimentalDecorators`. */
export type ClassMarker = (type: Constructor, context?: { readonly kind: 'class' }) => void;

export type Marker = MethodMarker & ClassMarker;

interface StandardContext {
  kind: string;
  name?: string | symbol;
  static?: boolean;
  private?: boolean;
  metadata?: object;
}

function isStandard(args: unknown[]): args is [unknown, StandardContext] {
  return args.length === 2 && typeof safeGet(args[1], 'kind') === 'string' && 'addInitializer' in (args[1] as object);
}

function isLegacyMember(args: unknown[]): args is [object, string | symbol, PropertyDescriptor | number | undefined] {
  return args.length === 3 && isObject(args[0]) && typeof args[1] !== 'object';
}

/** Tells `@fixture` from `@fixture(…)`: true if these are the arguments that a compiler passes to a decorator. */
export function isBareUse(args: unknown[]): boolean {
  return isStandard(args) || isLegacyMember(args) || (args.length === 1 && isClass(args[0]));
}

export type Decorated = { record: ClassRecord; member?: MemberRecord };

/** Returns the record of the decorated class, and of the method if there is one. */
export function targetOf(decorator: string, args: unknown[]): Decorated {
  if (isStandard(args)) {
    const value = args[0];
    const { kind, name = '', static: isStatic = false, private: isPrivate, metadata } = args[1];
    if (!metadata)
      throw TestError.custom(
        `${decorator} needs decorator metadata; use TypeScript 5.2 or later, or turn on experimentalDecorators`,
      );
    if (kind === 'class') return classTarget(metadata, value as Constructor);
    if (isPrivate)
      throw TestError.custom(
        `${decorator} cannot go on the private member \`${String(name)}\`; take the # off its name`,
      );
    return memberTarget(decorator, metadata, name, isStatic, kind === 'method' ? value : undefined);
  }
  if (isLegacyMember(args)) {
    const [target, key, descriptor] = args;
    const isStatic = typeof target === 'function';
    const method = safeGet(descriptor, 'value');
    return memberTarget(decorator, isStatic ? target : target.constructor, key, isStatic, method);
  }
  if (typeof args[0] === 'function') return classTarget(args[0], args[0] as Constructor);
  throw TestError.custom(`${decorator} is a decorator; write it on the line before a method or a class`);
}

function classTarget(holder: object, type: Constructor): Decorated {
  const record = recordOn(holder);
  record.type = type;
  return { record };
}

function memberTarget(
  decorator: string,
  holder: object,
  key: string | symbol,
  isStatic: boolean,
  method: unknown,
): Decorated {
  if (typeof method !== 'function') {
    throw TestError.custom(
      `${decorator} goes on a method, but \`${String(key)}\` is a field, an accessor or a parameter; write \`${decorator} ${String(key)}() { … }\``,
    );
  }
  if (typeof key === 'symbol')
    throw TestError.custom(`${decorator} cannot go on a method named by ${String(key)}; give the method a plain name`);
  const record = recordOn(holder);
  const fresh: MemberRecord = { key: String(key), isStatic, method: method as Method };
  const id = memberId(fresh);
  const known = record.members.get(id);
  if (!known) record.members.set(id, fresh);
  return { record, member: known ?? fresh };
}

export function methodOf(decorator: string, args: unknown[]): MemberRecord {
  const { member } = targetOf(decorator, args);
  if (!member)
    throw TestError.custom(`${decorator} goes on a method, not on a class; a class takes @suite, or only \`export\``);
  return member;
}

/** Makes a decorator usable as `@name` or `@name(…)`. `configure` receives the call's arguments, if any. */
export function bareOrCalled<Decorator>(
  configure: (...options: unknown[]) => (args: unknown[]) => void,
  isBare = isBareUse,
): Decorator {
  const bare = once(() => configure());
  return ((...args: unknown[]): unknown => {
    if (isBare(args)) return bare()(args);
    const apply = configure(...args);
    return (...targetArgs: unknown[]): void => apply(targetArgs);
  }) as Decorator;
}
