// Puts the values of a table back for a retry.

import { EventEmitter } from 'node:events';
import { types } from 'node:util';
import { ErrorKind, TestError } from '../../src/errors/test-error.js';
import { Origin } from '../../src/source/origin.js';
import type { CaseSpec } from '../../src/suites/tree.js';
import { isPlatformList } from '../../src/values/built-in-state.js';
import { isData } from '../../src/values/clone.js';
import { DataState } from '../../src/values/data-state.js';
import { className } from '../../src/values/kinds.js';

/** A connection, a promise or a platform object has a life of its own, which putting its fields back would break. */
function isValue(value: object): boolean {
  if (isData(value) || isPlatformList(value) || value instanceof URL) return true;
  if (types.isProxy(value) || value instanceof EventEmitter || value instanceof EventTarget) return false;
  return types.isMap(value) || types.isSet(value) || types.isTypedArray(value) || !(Symbol.toStringTag in value);
}

/** The values of `@cases`, `@matrix` and `params` as one test's first attempt gets them, and as its retries must. */
export class GivenValues {
  private readonly state: DataState;

  constructor(private readonly spec: CaseSpec) {
    const params = spec.plan.steps.flatMap(({ definition: { params, scope }, paramIndex = 0 }) =>
      params && scope === 'test' ? [params[paramIndex]] : [],
    );
    this.state = new DataState([spec.given, params], isValue);
  }

  /** In place, so that a constant keeps its identity. Gives the reason why there can be no retry, if there is one. */
  restore(): TestError | undefined {
    const changed = this.state.restore();
    if (!changed) return undefined;
    const message = `not retried: the attempt changed a value of its table (${className(changed)}) in a way that cannot be undone; make that value in a fixture or in the test`;
    return new TestError(ErrorKind.Custom, message, { origin: Origin.at(this.spec.locate()) });
  }
}
