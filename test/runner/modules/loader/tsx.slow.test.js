// The entry of each project in test/projects/tsx exports `result`, which must be the same under decotest as under tsx.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, test } from 'node:test';
import { assertAllPassed, Project, projectFiles, repository, TSX } from '../../../support/project.js';

const PRINT = 'Promise.resolve(result).then((value) => console.log(JSON.stringify(value)))';

describe('what loads under tsx loads the same', { concurrency: 2 }, () => {
  for (const name of readdirSync(join(repository, 'test/projects/tsx'))) {
    const files = projectFiles(`tsx/${name}`);
    const manifest = JSON.parse(files['package.json'] ?? '{}');
    // A project whose package.json has no `type` runs as both.
    for (const type of manifest.type ? [manifest.type] : ['module', 'commonjs']) {
      test(`${name} (${type})`, async () => {
        const project = new Project({
          ...files,
          'package.json': { ...manifest, type },
          'main.ts': `import { result } from './entry'; ${PRINT};`,
          'a.test.ts': `import { test } from 'decotest'; import { result } from './entry'; export class T { @test t() { return ${PRINT}; } }`,
        });
        for (const folder of manifest.workspaces ?? []) project.link(basename(folder), project.path(folder));
        const expected = await project.node([TSX, 'main.ts']);
        assert.equal(expected.code, 0, expected.text);
        const report = await project.run();
        assertAllPassed(report, 1);
        assert.equal(report.test('t').output, expected.stdout);
      });
    }
  }
});
