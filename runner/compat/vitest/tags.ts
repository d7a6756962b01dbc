// The `tags` in Vitest's config, each of which lends its options to the tests that have it.

import { TestError } from '../../../src/errors/test-error.js';
import { readIfPresent } from '../../../src/platform/files.js';
import { recording } from '../../../src/platform/recording.js';
import { numberOf, objectOf, type Raw, stringsOf } from '../config/reading.js';
import type { VitestOptions } from '../config/vitest.js';

/** Vitest looks for these comments with this same pattern. */
const MODULE_TAG = /(?:\/\/|\*)\s*@module-tag\s+([\w\-/]+)\b/g;

export class Tags {
  private ofFile: string[] = [];

  constructor(private readonly config: Pick<VitestOptions, 'tags' | 'hasStrictTags'>) {}

  beginFile(path: string): void {
    if (this.config.tags.length === 0) return;
    recording.listener?.file(path);
    this.ofFile = Array.from(readIfPresent(path)?.matchAll(MODULE_TAG) ?? [], ([, name]) => name as string);
  }

  /** Fills in a test's options from its tags. The tag with the lowest `priority` wins, and then the last. */
  applyTo(options: Raw): Raw {
    const tags = [...new Set([...this.ofFile, ...stringsOf(options.tags)])];
    if (tags.length === 0) return options;
    const rankOf = ({ priority }: Raw): number => numberOf(priority) ?? Number.MAX_SAFE_INTEGER;
    const defined = tags.flatMap((name) => this.definitionOf(name)).sort((a, b) => rankOf(b) - rankOf(a));
    const meta = Object.assign({}, ...[...defined, options].map((one) => objectOf(one.meta)));
    return Object.assign({}, ...defined, options, { tags, meta });
  }

  private definitionOf(name: string): Raw[] {
    const found = this.config.tags.filter((tag) => tag.name === name);
    if (found.length > 0 || !this.config.hasStrictTags) return found;
    throw TestError.custom(`the tag \`${name}\` is not defined; add it to \`test.tags\` in Vitest's config`);
  }
}
