// What `describe`, `it` and the hooks declare, in a form that all three runners share.
import { formatCount, MAX_TESTS } from '../../../src/context/limits.js';
import { TestError } from '../../../src/errors/test-error.js';
import type { Location, Position } from '../../../src/source/location.js';
import { captureCallers, locateCaller, toPath } from '../../../src/source/stack.js';
import { showBriefly } from '../../../src/values/show.js';

export type Callback = (this: unknown, ...args: unknown[]) => unknown;
export type Mode = 'run' | 'only' | 'skip' | 'todo';
export type HookKind = 'beforeAll' | 'afterAll' | 'beforeEach' | 'afterEach';

/** Deep enough to get from inside a package such as testdeck to the file that uses it. */
const MAX_FRAMES = 16;

abstract class Declaration {
  private readonly callers: readonly Position[] = captureCallers(MAX_FRAMES);
  /** The timeout, if the declaration sets one. */
  limitMs: number | undefined;

  /** Returns the call site, and prefers a frame in the test file at `path` to one in a helper. */
  locate(path?: string): Location | undefined {
    const inFile = this.callers.filter(({ file }) => toPath(file) === path);
    return locateCaller(inFile.length > 0 ? inFile : this.callers);
  }
}

export class DeclaredHook extends Declaration {
  /** @param name The hook's name in its runner, such as `before` or `beforeAll`. */
  constructor(
    readonly name: string,
    readonly fn: Callback,
    limitMs?: number,
  ) {
    super();
    if (typeof fn !== 'function') throw TestError.custom(`${name}() takes a function, but got ${showBriefly(fn)}`);
    this.limitMs = limitMs;
  }
}

export abstract class Member extends Declaration {
  retries: number | undefined;
  isConcurrent = false;

  constructor(
    readonly name: string,
    readonly parent: Group | undefined,
    public mode: Mode,
  ) {
    super();
  }

  /** The enclosing groups, outermost first. The first is the file. */
  get ancestors(): Group[] {
    return this.parent ? [...this.parent.ancestors, this.parent] : [];
  }

  get names(): string[] {
    return [...this.ancestors, this].slice(1).map(({ name }) => name);
  }

  /** Returns this member's value, or else that of the nearest group that has one. */
  inherited(key: 'limitMs' | 'retries'): number | undefined {
    return this[key] ?? this.parent?.inherited(key);
  }
}

export class Case extends Member {
  fn: Callback | undefined;
  fails = false;
  repeats: number | undefined;
  tags: readonly string[] | undefined;
}

export class Group extends Member {
  readonly children: (Group | Case)[] = [];
  hooks: Record<HookKind, DeclaredHook[]> = { beforeAll: [], afterAll: [], beforeEach: [], afterEach: [] };

  get cases(): Case[] {
    return this.children.flatMap((child) => (child instanceof Group ? child.cases : child));
  }
}

/** The suites, tests and hooks that one file declares. */
export class Declarations {
  readonly root = new Group('', undefined, 'run');
  /** The group whose function is running; undefined once the tests have begun. */
  current: Group | undefined = this.root;
  private count = 0;

  constructor(
    readonly path: string,
    private readonly onProgress?: () => void,
  ) {}

  /** Returns the group that a new declaration belongs to. Throws once the tests have begun. */
  open(what: string): Group {
    if (this.current) return this.current;
    throw TestError.custom(
      `${what}() was called while the tests were running, so it would never run; call it at the top of the file, or in describe()`,
    );
  }

  add<T extends Group | Case>(member: T): T {
    if (++this.count > MAX_TESTS)
      throw TestError.custom(`this file declares more than ${formatCount(MAX_TESTS)} tests; split it`);
    this.onProgress?.();
    member.parent?.children.push(member);
    return member;
  }

  within<T>(group: Group, action: () => T): T {
    const outer = this.current;
    this.current = group;
    try {
      return action();
    } finally {
      this.current = outer;
    }
  }
}

/** A function or a class may be given as a title, and stands for its name. */
export function titleOf(name: unknown): string {
  return typeof name === 'function' ? name.name || '<anonymous>' : String(name);
}

export type Flags = Readonly<Record<string, boolean | undefined>>;

/** A function on which any of the flags may be chained, as in `test.concurrent.skip`. */
export function chainable<T extends object>(names: readonly string[], make: (flags: Flags) => T, flags: Flags = {}): T {
  const made = make(flags);
  for (const name of names)
    Object.defineProperty(made, name, {
      get: () => chainable(names, make, { ...flags, [name]: true }),
      configurable: true,
    });
  return made;
}

export function modeOf({ only, skip, todo }: Readonly<Record<string, unknown>>): Mode {
  return skip ? 'skip' : todo ? 'todo' : only ? 'only' : 'run';
}

export function hasFocus(member: Group | Case): boolean {
  if (member.mode !== 'run') return member.mode === 'only';
  return member instanceof Group && member.children.some(hasFocus);
}

/** Returns the tests that `.only` selects. An inner `.only` overrides an outer one. */
export function innermostFocus(member: Group | Case, pick = (group: Group) => group.children.filter(hasFocus)): Case[] {
  if (member instanceof Case) return [member];
  const focused = pick(member);
  if (focused.length > 0) return focused.flatMap((child) => innermostFocus(child, pick));
  return member.mode === 'only' ? member.cases : [];
}
