// The entry that `module.register` runs on its own thread.

import { importParser } from '../../../src/source/parser.js';
import { type BridgeData, bridgeHooks, type Hook, isFacade } from './bridge.js';

let hooks: ReturnType<typeof bridgeHooks>;

export function initialize(data: BridgeData): void {
  hooks = bridgeHooks(data);
}

export const resolve: Hook = (...args) => hooks.resolve(...args);
export const load: Hook = async (url, context, next) => {
  if (isFacade(url)) await importParser();
  return hooks.load(url, context, next);
};
