// The entry of a tool's process. None of decotest's hooks is installed here, so the tool behaves as it does on its own.

import type { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { removeFolder } from '../../src/platform/files.js';
import { compatPart } from '../../src/platform/lazy.js';
import { isError } from '../../src/values/kinds.js';
import { describeThrown } from '../../src/values/show.js';
import type { ToolReply, ToolRequest } from '../modules/inputs/tool.js';
import type { CrawlRequest, ViteSource } from '../modules/plugins/vite-store.js';
import { type CompatTool, Observer } from './observer.js';
import { transformWithVite } from './vite-crawl.js';
import { describeVite } from './vite-server.js';

const PARENT_CHECK_MS = 250;

const children: ChildProcess[] = [];
const folder = process.argv[2] as string;
const { name, argument }: ToolRequest = JSON.parse(readFileSync(join(folder, 'request'), 'utf8'));
const { exit, ppid } = process;
// Tools read their own arguments from here.
process.argv.splice(2);

function reply(answer: ToolReply): never {
  writeFileSync(join(folder, 'reply'), JSON.stringify(answer));
  return exit(0);
}

function fail(thrown: unknown): never {
  const errors = thrown instanceof AggregateError ? [thrown, ...thrown.errors] : [thrown];
  const lines = errors.map((error) =>
    isError(error) && error.name === 'Error' ? error.message : describeThrown(error),
  );
  return reply({
    error: stripVTControlCharacters(lines.join('\n'))
      .replace(/\n\s+at .*/g, '')
      .trim(),
  });
}

async function main(): Promise<never> {
  const observer = new Observer();
  const value =
    name === 'vite config'
      ? await describeVite(argument as ViteSource, observer)
      : name === 'vite modules'
        ? await transformWithVite(argument as CrawlRequest, observer)
        : await (compatPart() as CompatTool).runTool(name, argument, observer);
  return reply({ value, inputs: observer.finish(value) });
}

// A plug-in may start a watcher or a server, and expect Vite to run for long.
subscribe('child_process', (message) => children.push((message as { process: ChildProcess }).process));
process.on('exit', () => {
  for (const child of children) child.kill();
});
// Nobody waits for the answer once decotest has been killed.
setInterval(() => {
  if (process.ppid === ppid) return;
  removeFolder(folder);
  exit(1);
}, PARENT_CHECK_MS).unref();
process.on('uncaughtException', fail);
main().catch(fail);
