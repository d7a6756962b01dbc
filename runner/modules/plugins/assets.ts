// Handles imports of assets: styles, media, `?raw` and `?url`.

import { readSource } from '../../../src/source/syntax.js';
import type { Plugin } from '../compiler/plugin.js';

const STYLE = /\.(css|scss|sass|less|styl|stylus|pcss|postcss|sss)$/;
const MEDIA =
  /\.(apng|avif|bmp|gif|ico|jfif|jpe?g|png|svg|webp|woff2?|eot|[ot]tf|aac|flac|m4a|mov|mp[34]|ogg|opus|wav|webm|pdf|txt|vtt|webmanifest)$/i;

export const assetPlugin: Plugin = {
  name: 'assets',
  load: (file, query) => (isAsset(file, query) ? () => assetValue(file, query) : undefined),
};

export function isStyle(file: string): boolean {
  return STYLE.test(file);
}

export function isAsset(file: string, query: string): boolean {
  return STYLE.test(file) || MEDIA.test(file) || /[?&](raw|url)(&|$)/.test(query);
}

/** The default export of an asset, which is also what `require` returns. */
export function assetValue(file: string, query: string): unknown {
  if (/[?&]raw(&|$)/.test(query)) return readSource(file);
  if (!STYLE.test(file) || /[?&]url(&|$)/.test(query)) return file;
  if (/[?&]inline(&|$)/.test(query)) return '';
  if (!/\.module\.\w+$/.test(file)) return {};
  // A preprocessor may generate class names, so any name can be read. Only those in the source are enumerable.
  const classes = readSource(file).matchAll(/\.([a-zA-Z_][\w-]*)(?=[^{};]*\{)/g);
  const written = Array.from(classes, ([, name]) => [name, name]);
  const isName = (key: PropertyKey): boolean =>
    typeof key === 'string' &&
    !/^(__esModule|then|toJSON|asymmetricMatch|\$\$typeof)$/.test(key) &&
    !(key in Object.prototype);
  return new Proxy(Object.fromEntries(written), {
    get: (names, key) => (isName(key) ? key : names[key]),
    has: (names, key) => isName(key) || key in names,
  });
}
