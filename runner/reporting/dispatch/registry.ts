import type { ReporterFactory } from '../../events/reporter.js';

const BUILT_IN: Readonly<Record<string, () => Promise<ReporterFactory>>> = {
  pretty: async () => (await import('../reporters/pretty.js')).prettyReporter,
  dot: async () => (await import('../reporters/dot.js')).dotReporter,
  json: async () => (await import('../reporters/json.js')).jsonReporter,
  junit: async () => (await import('../reporters/junit.js')).junitReporter,
  jenkins: async () => (await import('../reporters/junit.js')).jenkinsReporter,
  tap: async () => (await import('../reporters/tap.js')).tapReporter,
  github: async () => (await import('../reporters/github.js')).githubReporter,
  html: async () => (await import('../reporters/html.js')).htmlReporter,
};

export async function findReporter(name: string, root: string): Promise<ReporterFactory> {
  if (Object.hasOwn(BUILT_IN, name)) return (BUILT_IN[name] as () => Promise<ReporterFactory>)();
  return (await import('./custom.js')).loadReporter(name, root, Object.keys(BUILT_IN));
}
