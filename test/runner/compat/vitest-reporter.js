// Vitest's own JSON reporter prints only an error's stack, and the stack of a timeout does not say that it is one.
import { writeFileSync } from 'node:fs';

export default class {
  onTestRunEnd(modules, unhandledErrors) {
    const messagesOf = (errors = []) => errors.map(({ message }) => message);
    const tests = modules.flatMap((module) =>
      Array.from(module.children.allTests(), (test) => ({
        file: module.moduleId,
        title: test.fullName.replaceAll(' > ', ' '),
        status: test.result().state,
        messages: messagesOf(test.result().errors),
      })),
    );
    const errors = messagesOf([...unhandledErrors, ...modules.flatMap((module) => module.errors())]);
    writeFileSync('theirs.json', JSON.stringify({ tests, errors }));
  }
}
