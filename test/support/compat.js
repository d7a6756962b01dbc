import assert from 'node:assert/strict';
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { inspect, stripVTControlCharacters } from 'node:util';
import { Project, repository } from './project.js';

/** A project that has all of this checkout's packages installed, the other runners among them. */
export function compatProject(files) {
  const project = new Project(files);
  for (const name of readdirSync(join(repository, 'node_modules')))
    if (name[0] !== '.') symlinkSync(join(repository, 'node_modules', name), project.path(`node_modules/${name}`));
  return project;
}

/** Asserts that there is one message for each pattern, in the same order, and that it matches. */
export function assertMessages(messages, patterns, label = 'the messages') {
  const plain = messages.map((message) => stripVTControlCharacters(message));
  assert.ok(
    plain.length === patterns.length && patterns.every((pattern, index) => pattern.test(plain[index])),
    `${label}: expected ${inspect(patterns)}, got ${inspect(plain)}`,
  );
}

/** Asserts that all of the errors are of one kind, and that their messages match the patterns. */
export function assertErrors(errors, kind, patterns, label) {
  assertMessages(
    errors.map(({ message }) => message),
    patterns,
    label,
  );
  for (const error of errors) assert.equal(error.kind, kind, `${label ?? error.message}: ${error.kind}, not ${kind}`);
}
