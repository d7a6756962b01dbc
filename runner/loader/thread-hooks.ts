// The entry that `module.register` runs on its own thread.
import type { BridgeData, Hook } from './bridge.js';
import { bridgeHooks } from './bridge.js';

let hooks: ReturnType<typeof bridgeHooks>;

export function initialize(data: BridgeData): void {
  hooks = bridgeHooks(data);
}

export const resolve: Hook = (...args) => hooks.resolve(...args);
export const load: Hook = (...args) => hooks.load(...args);
