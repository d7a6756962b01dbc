// Jest's `describe`, `test` and hooks.
import { TestError } from '../../../src/errors/test-error.js';
import { isThenable } from '../../../src/values/kinds.js';
import { showBriefly } from '../../../src/values/show.js';
import {
  type Callback,
  Case,
  chainable,
  type Declarations,
  DeclaredHook,
  type Flags,
  Group,
  type HookKind,
  hasFocus,
  modeOf,
  titleOf,
} from '../shared/declarations.js';
import type { Libraries } from './libraries.js';

type Define = (name: unknown, fn?: Callback, limitMs?: number) => void;
type Chain = Define & Record<'only' | 'skip', Define>;

const HOOK_KINDS: readonly HookKind[] = ['beforeAll', 'afterAll', 'beforeEach', 'afterEach'];

/** @param open Returns the declarations of the file that is loading. */
export function jestStructure(open: () => Declarations, libraries: Libraries): Record<string, unknown> {
  const withEach = (define: Define, takesDone: boolean): Define =>
    Object.assign(define, {
      each: (...table: unknown[]) =>
        libraries.get<{ bind(define: Define, takesDone: boolean): Callback }>('jest-each').bind(define, takesDone)(
          ...table,
        ),
    });

  const groupWith =
    (flags: Flags): Define =>
    (name, fn) => {
      const file = open();
      if (typeof fn !== 'function')
        throw TestError.custom(`describe() takes a function after the name, but got ${showBriefly(fn)}`);
      const group = file.add(new Group(titleOf(name), file.open('describe'), modeOf(flags)));
      const returned = file.within(group, () => fn());
      if (isThenable(returned))
        throw TestError.custom(
          'describe() cannot take an async function, because its tests would be lost; await in beforeAll()',
        );
    };

  const caseWith =
    (flags: Flags): Define =>
    (name, fn, limitMs) => {
      const file = open();
      if (typeof fn !== 'function' && !flags.todo)
        throw TestError.custom(
          `test() takes a function after the name, but got ${showBriefly(fn)}; for a placeholder, write test.todo(name)`,
        );
      Object.assign(file.add(new Case(titleOf(name), file.open('test'), modeOf(flags))), {
        fn,
        limitMs,
        fails: flags.failing,
        isConcurrent: Boolean(flags.concurrent),
      });
    };

  const describe = chainable(['only', 'skip'], (flags) => withEach(groupWith(flags), false)) as Chain;
  const names = ['only', 'skip', 'todo', 'failing', 'concurrent'];
  const test = chainable(names, (flags) => withEach(caseWith(flags), !flags.concurrent)) as Chain;
  const hooks = HOOK_KINDS.map((kind) => [
    kind,
    (fn: Callback, limitMs?: number): void =>
      void open()
        .open(kind)
        .hooks[kind].push(new DeclaredHook(kind, fn, limitMs)),
  ]);
  return {
    ...Object.fromEntries(hooks),
    describe,
    test,
    it: test,
    fdescribe: describe.only,
    xdescribe: describe.skip,
    fit: test.only,
    xit: test.skip,
    xtest: test.skip,
  };
}

/** A focused `describe` focuses the tests of each block in it that has no focused test of its own. */
export function jestFocus(group: Group, isInFocus = false): Case[] {
  if (group.mode === 'skip') return [];
  const inFocus = isInFocus || group.mode === 'only';
  const hasOwn = group.children.some((child) => child instanceof Case && hasFocus(child));
  return group.children.flatMap((child) => {
    if (child instanceof Group) return jestFocus(child, inFocus);
    return (hasOwn ? hasFocus(child) : inFocus) ? child : [];
  });
}
