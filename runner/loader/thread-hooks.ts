// The entry that `module.register` runs on its loader thread, where Node offers no hooks in the thread itself.
import { type Hook, type ImportHooks, importHooks } from './import-hooks.js';
import { Loader } from './loader.js';
import type { LoaderSettings } from './settings.js';

let hooks: ImportHooks;

export function initialize(settings: LoaderSettings): void {
  hooks = importHooks(new Loader(settings));
}

export const resolve: Hook = (...args) => hooks.resolve(...args);
export const load: Hook = (...args) => hooks.load(...args);
