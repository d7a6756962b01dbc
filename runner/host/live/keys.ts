import { plural } from '../../../src/values/show.js';
import { checkRunOptions } from '../../config/check-options.js';
import { oneLine } from '../../reporting/reporters/text.js';
import { nearestPattern } from '../selection/near-misses.js';
import type { LiveSession, Request } from './session.js';
import type { SignalSource } from './signal-source.js';

const KEYS = 'a all, f failed, t test filter, p file filter, h help, q quit';
const HELP = `
  a      run all tests, with no filter
  f      run the tests that are failing
  t      run only the tests whose name has a text or matches a /regex/
  p      run only the files whose path has a text
  u      update the snapshots of the failing tests
  Enter  run again
  h      show this help
  q      quit
`;
const FILES_NAMED = 8;
const CTRL_C = '\x03';
const CTRL_D = '\x04';
const ESCAPE = '\x1b';

function idleText({ failed, changes, fileFilter }: LiveSession): string {
  const files = [...failed.tests.keys()].sort();
  const filter = changes.filter?.toString();
  const named = files.slice(0, FILES_NAMED).map((file) => `  ✗ ${oneLine(file)}\n`);
  if (files.length > FILES_NAMED) named.push(`  … and ${files.length - FILES_NAMED} more\n`);
  const facts = [
    'watching for changes',
    files.length > 0 && `${plural(files.length, 'file')} failing`,
    filter && `filter ${filter}`,
    fileFilter && `files ${fileFilter}`,
  ];
  return `\n${files.length > 0 ? `failing:\n${named.join('')}` : ''}${facts.filter(Boolean).join('; ')} (${KEYS})\n`;
}

/** Handles the `--watch` keys, from a terminal or a pipe. Returns a function that releases stdin. */
export function takeKeys(session: LiveSession, signals: SignalSource): () => void {
  const { stdin, stderr } = process;
  const say = (text: string): void => void stderr.write(text);
  /** The open filter prompt, with what has been typed so far. */
  let asking: { question: string; typed: string[]; take(answer: string): void } | undefined;

  session.onIdle = () => say(idleText(session) + (asking ? asking.question + asking.typed.join('') : ''));
  const runWith = (filter: string): void => {
    try {
      session.changes = checkRunOptions({ filter: filter || [] }, () => 'the filter');
      session.request(session.all);
    } catch (thrown) {
      say(`${(thrown as Error).message}\n`);
    }
  };
  const runFiles = (filter: string): void => {
    if (session.filesMatching(filter).length === 0) {
      const near = nearestPattern(filter, session.filesMatching(''), '');
      return say(
        `no test file has \`${filter}\` in its path${near ? `; did you mean \`${near}\`?` : ''}\n${idleText(session)}`,
      );
    }
    session.fileFilter = filter;
    session.request(session.all);
  };
  const runAll = (): void => {
    session.fileFilter = '';
    runWith('');
  };
  const ask = (question: string, take: (answer: string) => void): void => {
    asking = { question, typed: [], take };
    say(question);
  };
  const failedOnes = (): Request | undefined => {
    const request = session.failedOnes();
    if (!request) say('no test is failing\n');
    else session.fileFilter = '';
    return request && { ...request, changes: { filter: [] } };
  };
  const updating = (): Request => ({ ...session.failedOnes(), changes: { updateSnapshots: true } });

  const type = (key: string, { typed: sofar, take }: NonNullable<typeof asking>): void => {
    if (key === '\r' || key === '\n' || key === ESCAPE) {
      asking = undefined;
      say('\n');
      if (key !== ESCAPE) take(sofar.join(''));
    } else if (key === '\x7f' || key === '\b') {
      if (sofar.pop()) say('\b \b');
    } else if (!/\p{Cc}/u.test(key)) {
      sofar.push(key);
      say(key);
    }
  };
  const press = (key: string): void => {
    if (key === CTRL_C) signals.receive('SIGINT');
    else if (asking) type(key, asking);
    else if (key === 'q' || key === CTRL_D) session.interrupt('the key q');
    else if (key === 'a') runAll();
    else if (key === 'f') session.request(failedOnes);
    else if (key === 'u') session.request(updating);
    else if (key === '\r') session.request(session.all);
    else if (key === 't' || key === '/') ask('filter (a text or a /regex/; empty for none): ', runWith);
    else if (key === 'p') ask('files (a part of the path; empty for all): ', runFiles);
    else if (key === 'h' || key === '?') say(HELP);
  };
  // Strip escape sequences such as arrow keys, whose letters would be read as commands.
  const onData = (text: string): void => [...text.replace(/\p{Cc}[[O][\d;]*[A-Z~]/gu, '')].forEach(press);

  if (stdin.isTTY) stdin.setRawMode(true);
  stdin
    .setEncoding('utf8')
    .on('data', onData)
    .on('error', () => {});
  return () => {
    if (stdin.isTTY) stdin.setRawMode(false);
    stdin.off('data', onData).pause();
  };
}
