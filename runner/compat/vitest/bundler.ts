// What Vite does to modules besides compiling them: `define`, `import.meta`, and the values of assets.

import { createHash } from 'node:crypto';
import { isWithin, statOf } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import type { Plugin } from '../../modules/compiler/plugin.js';
import { assetValue, isAsset } from '../../modules/plugins/assets.js';
import type { Raw } from '../config/reading.js';
import type { VitestOptions } from '../config/vitest.js';
import { unsupported } from '../shared/calls.js';

/** Vite inlines assets that are smaller than this many bytes. */
const INLINE_LIMIT = 4096;

/** Encodes an SVG exactly as Vite does, because these URLs end up in snapshots. */
function svgUrl(text: string): string {
  if (/<text|<foreignObject|"[^"']*'[^"]*"|'[^'"]*"[^']*'/.test(text))
    return `data:image/svg+xml;base64,${Buffer.from(text).toString('base64')}`;
  const tight = text.trim().replace(/>\s+</g, '><').replaceAll('"', "'");
  return `data:image/svg+xml,${tight.replace(/[%#<>]|\s+/g, (found) => (found.trim() ? `%${found.charCodeAt(0).toString(16)}` : '%20'))}`;
}

export function viteAssetsPlugin(root: string, env: object, { keepsClassNames, publicDir }: VitestOptions): Plugin {
  const assetOf = (file: string, usual: unknown): unknown => {
    const path = relativePath(file, root);
    if (usual === file && file.endsWith('.svg') && (statOf(file)?.size ?? 0) < INLINE_LIMIT)
      return svgUrl(readSource(file));
    if (usual === file && isWithin(file, publicDir)) return `/${relativePath(file, publicDir)}`;
    if (usual === file) return path.startsWith('..') ? `/@fs${file}` : `/${path}`;
    if (keepsClassNames || typeof usual !== 'object' || !/\.module\.\w+$/.test(file)) return usual;
    const hash = createHash('sha1').update(path).digest('hex').slice(0, 6);
    return new Proxy(usual as Raw, {
      get: (names, key) => (names[key as string] === key ? `_${String(key)}_${hash}` : names[key as string]),
    });
  };
  return {
    name: 'vite-assets',
    bundlerInterop: true,
    importMeta: { env, glob: unsupported('import.meta.glob()', 'import the files by name') },
    load: (file, query) => (isAsset(file, query) ? () => assetOf(file, assetValue(file, query)) : undefined),
  };
}
