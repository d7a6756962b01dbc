import type { ReporterFactory } from './reporter.js';

const BUILT_IN: Readonly<Record<string, () => Promise<ReporterFactory>>> = {
  pretty: async () => (await import('./pretty.js')).prettyReporter,
  dot: async () => (await import('./dot.js')).dotReporter,
  json: async () => (await import('./json.js')).jsonReporter,
  junit: async () => (await import('./junit.js')).junitReporter,
  tap: async () => (await import('./tap.js')).tapReporter,
  github: async () => (await import('./github.js')).githubReporter,
  html: async () => (await import('./html.js')).htmlReporter,
};

export async function findReporter(name: string, root: string): Promise<ReporterFactory> {
  if (Object.hasOwn(BUILT_IN, name)) return (BUILT_IN[name] as () => Promise<ReporterFactory>)();
  return (await import('./custom.js')).loadReporter(name, root, Object.keys(BUILT_IN));
}
