// Detects methods such as `beforeEach`, which testdeck and similar libraries call by name but decotest does not.
import type { PendingDoubt } from '../src/context/doubt.js';
import { toLocation } from '../src/source/location.js';
import { Origin } from '../src/source/origin.js';
import { locateInSource, type MemberName } from './class-source.js';
import { effectiveMembers, type Level } from './members.js';
import { type Method, memberId } from './metadata.js';

export const HOOK_NAMES: readonly string[] = ['before', 'after', 'beforeEach', 'afterEach', 'beforeAll', 'afterAll'];

export function unusedHook(className: string, { key, isStatic }: MemberName): Omit<PendingDoubt, 'origin'> {
  const isOnce = isStatic || key.endsWith('All');
  const options = isOnce ? "{ auto: true, scope: 'module' }" : '{ auto: true }';
  const call = `await ${isStatic ? className : 'this'}.${key}();`;
  const body = key.startsWith('before') ? `${call} yield;` : `yield; ${call}`;
  return {
    code: 'unused-hook',
    message: `nothing calls ${isStatic ? 'static ' : ''}${key}() of ${className}; decotest runs no hooks by name`,
    fix: `write it as a fixture: @fixture(${options}) async *${key}Hook() { ${body} }`,
  };
}

/** Maps the proxy around each hook to whether the hook has been called. */
const watched = new WeakMap<object, { isCalled: boolean }>();

function watch(holder: object, key: string): { isCalled: boolean } {
  const hook = Reflect.get(holder, key) as Method;
  const use = watched.get(hook) ?? { isCalled: false };
  if (watched.has(hook)) return use;
  const noting = new Proxy(hook, {
    apply(...call) {
      use.isCalled = true;
      return Reflect.apply(...call);
    },
  });
  watched.set(noting, use);
  Reflect.defineProperty(holder, key, { value: noting });
  return use;
}

function hooksOf(holder: object): string[] {
  return HOOK_NAMES.filter((key) => typeof Object.getOwnPropertyDescriptor(holder, key)?.value === 'function');
}

/** Finds the hooks of one test class that nothing calls. */
export class UnusedHooks {
  private readonly hooks = new Map<string, { member: MemberName; level: Level; use: { isCalled: boolean } }>();
  private readonly text: string;

  /** Returns undefined if the class's text contains neither "before" nor "after", which is the usual case. */
  static of(levels: readonly Level[]): UnusedHooks | undefined {
    const text = levels.map(({ type }) => Function.prototype.toString.call(type)).join('\n');
    return text.includes('before') || text.includes('after') ? new UnusedHooks(levels, text) : undefined;
  }

  private constructor(
    private readonly levels: readonly Level[],
    text: string,
  ) {
    const decorated = effectiveMembers(levels);
    let others = text;
    for (const level of levels) {
      for (const isStatic of [false, true]) {
        const holder: object = isStatic ? level.type : level.type.prototype;
        for (const key of hooksOf(holder).filter((key) => !decorated.has(memberId({ key, isStatic })))) {
          // Ignore calls made inside a hook: they do not prove that any hook runs.
          others = others.replace(Function.prototype.toString.call(Reflect.get(holder, key)), '');
          this.hooks.set(memberId({ key, isStatic }), { member: { key, isStatic }, level, use: watch(holder, key) });
        }
      }
    }
    this.text = others;
  }

  /** A hook may be a field that holds a function. */
  watchFields(instance: object): void {
    const level = this.levels.at(-1) as Level;
    for (const key of hooksOf(instance)) {
      const member = { key, isStatic: false };
      if (!this.hooks.get(memberId(member))?.use.isCalled)
        this.hooks.set(memberId(member), { member, level, use: watch(instance, key) });
    }
  }

  readonly pendingDoubts = (): PendingDoubt[] =>
    [...this.hooks.values()].flatMap(({ member, level, use }) => {
      if (use.isCalled || this.isMentioned(member)) return [];
      const locate = (): ReturnType<typeof toLocation> | undefined => {
        const position = locateInSource(level.site, member);
        return position && toLocation(position);
      };
      return { ...unusedHook(level.type.name, member), origin: new Origin([], false, locate) };
    });

  /** Whether the class's code refers to the hook. The test or teardown that calls it may not have run yet. */
  private isMentioned({ key, isStatic }: MemberName): boolean {
    const holders = isStatic
      ? `this|constructor|${this.levels.map(({ type }) => `\\w*${type.name.replaceAll('$', '\\$')}\\w*`).join('|')}`
      : 'this|super';
    return new RegExp(`(?:${holders})\\??\\.${key}\\b(?! = )`).test(this.text);
  }
}
