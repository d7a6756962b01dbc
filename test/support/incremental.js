import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { Project, source } from './project.js';

/** A test file with one test, whose body is given. `fs` is in scope. */
export const testFile = (body, head = '', members = '', parameters = '') =>
  source(`import fs from 'node:fs'; ${head}\nexport class T { ${members} @test async t(${parameters}) { ${body} } }`);

/** A project that is run with `--incremental`, in one worker, so that files share all that they can. */
export class Recorded extends Project {
  flags = [];

  /** Applies edits: a string is the new content, a pair replaces a part, and null deletes the file. */
  edit(edits) {
    for (const [name, edit] of Object.entries(edits)) {
      if (edit === null) rmSync(this.path(name), { recursive: true });
      else if (!Array.isArray(edit)) this.write({ [name]: edit });
      else {
        assert.ok(this.read(name).includes(edit[0]), `${name} lacks ${edit[0]}`);
        this.write({ [name]: this.read(name).replace(...edit) });
      }
    }
    return this;
  }

  /** The report, with `ran` and `red`: the names of the files that ran and that did not pass, up to their first dot. */
  async again(args = [], options = {}) {
    const report = await this.run(['--incremental', '-j', '1', ...this.flags, ...args], options);
    const names = (items) =>
      [...new Set(items.map(({ file = '' }) => file.replace(/^.*\/|\..*/g, '')))].sort().join(' ');
    const red = [...report.tests.filter(({ errors }) => errors.length > 0), ...report.errors];
    const loadErrors = report.errors.filter(({ file }) => file);
    return {
      ...report,
      ran: names([...report.tests.filter((test) => !test.unchanged), ...loadErrors]),
      red: names(red),
    };
  }

  /** Runs all files, and checks that they pass and that only `always` run again. */
  async record(always = '', options = {}) {
    const first = await this.again([], options);
    assert.deepEqual(
      [...first.errors, ...first.tests.flatMap(({ errors }) => errors)].map(({ rendered }) => rendered),
      [],
    );
    const second = await this.again([], options);
    assert.deepEqual([second.ran, second.counts, second.code], [always, first.counts, 0], await this.reasons(options));
    return this;
  }

  async reasons(options) {
    return (
      (await this.cli(['--incremental', '--list', '-v', ...this.flags], options)).stdout.match(/^# .*/gm)?.join('\n') ??
      ''
    );
  }

  /** Makes the edits, and checks which files run and which of those fail. */
  async expect(edits, ran, red = '', options = {}) {
    const report = await this.edit(edits).again([], options);
    assert.deepEqual(
      { ran: report.ran, red: report.red, code: report.code },
      { ran, red, code: red ? 1 : 0 },
      `${report.ran}|${report.red} after ${Object.keys(edits)}`,
    );
    return report;
  }
}
