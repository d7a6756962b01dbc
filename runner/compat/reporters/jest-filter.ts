// The module for Jest's `--filter`. A path on Jest's command line is a pattern, which also selects other files.

import { readRequest } from './exchange.js';

export default async function filter(paths: string[]): Promise<{ filtered: unknown[] }> {
  const { isSelected, majorVersion } = readRequest();
  return { filtered: paths.filter(isSelected).map((test) => (majorVersion < 30 ? { test } : test)) };
}
