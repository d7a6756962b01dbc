import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { repository } from '../../support/project.js';

test('one file alone asks which system it is on', () => {
  const asking = ['src', 'decorators', 'runner']
    .flatMap((top) => readdirSync(join(repository, top), { recursive: true }).map((name) => join(top, name)))
    .filter(
      (path) =>
        path.endsWith('.ts') &&
        /^(?! *\*).*(process\.platform|'win32'|'darwin')/m.test(readFileSync(join(repository, path), 'utf8')),
    );
  assert.deepEqual(asking, [join('src', 'platform', 'system.ts')]);
});
