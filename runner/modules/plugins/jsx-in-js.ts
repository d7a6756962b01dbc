import type { Plugin } from '../compiler/plugin.js';

/** This pattern errs towards a match, which only costs a compilation. */
const MAY_HAVE_JSX = /<\/[\w.]*>|\/>/;

/** Allows JSX in `.js` files, as Babel does. */
export const jsxInJsPlugin: Plugin = {
  name: 'jsx-in-js',
  cacheKey: (file, source) => (file.endsWith('.js') && MAY_HAVE_JSX.test(source) ? '' : undefined),
  transform: (module) => ({ ...module, hasJsx: true }),
};
