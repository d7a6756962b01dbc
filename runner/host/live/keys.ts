import { plural } from '../../../src/values/show.js';
import { checkRunOptions } from '../../config/check-options.js';
import { oneLine } from '../../reporting/reporters/text.js';
import { nearestPattern } from '../selection/near-misses.js';
import { failedTests, snapshotUpdates } from './requests.js';
import type { LiveSession, RunRequest } from './session.js';
import type { SignalSource } from './signal-source.js';

const KEYS = 'a all, f failed, t test filter, p file filter, h help, q quit';
const HELP = `
  a      run all tests, with no filter
  f      run the tests that are failing
  t      run only the tests whose name contains a string or matches a /regex/
  p      run only the files whose path contains a string
  u      accept the snapshot differences that were shown
  Enter  run again
  h      show this help
  q      quit
`;
const MAX_FILES_LISTED = 8;
const CTRL_C = '\x03';
const CTRL_D = '\x04';
const ESCAPE = '\x1b';

function idleText({ results, filter: given, fileFilter }: LiveSession): string {
  const files = [...results.failing.keys()].sort();
  const filter = given?.toString();
  const named = files.slice(0, MAX_FILES_LISTED).map((file) => `  ✗ ${oneLine(file)}\n`);
  if (files.length > MAX_FILES_LISTED) named.push(`  … and ${files.length - MAX_FILES_LISTED} more\n`);
  const parts = [
    'watching for changes',
    files.length > 0 && `${plural(files.length, 'file')} failing`,
    filter && `filter ${filter}`,
    fileFilter && `files ${fileFilter}`,
  ];
  return `\n${files.length > 0 ? `failing:\n${named.join('')}` : ''}${parts.filter(Boolean).join('; ')} (${KEYS})\n`;
}

/** Handles the `--watch` keys, from a terminal or a pipe. Returns a function that releases stdin. */
export function handleKeys(session: LiveSession, signals: SignalSource): () => void {
  const { stdin, stderr } = process;
  const print = (text: string): void => void stderr.write(text);
  /** The open filter prompt, with what has been typed so far. */
  let prompt: { question: string; typed: string[]; onAnswer(answer: string): void } | undefined;

  session.onIdle = () => print(idleText(session) + (prompt ? prompt.question + prompt.typed.join('') : ''));
  const runWith = (filter: string): void => {
    try {
      session.filter = checkRunOptions({ filter: filter || [] }, () => 'the filter').filter;
      session.request(session.all);
    } catch (thrown) {
      print(`${(thrown as Error).message}\n`);
    }
  };
  const runFiles = (filter: string): void => {
    if (session.filesMatching(filter).length === 0) {
      const near = nearestPattern(filter, session.filesMatching(''), '');
      return print(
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
  const ask = (question: string, onAnswer: (answer: string) => void): void => {
    prompt = { question, typed: [], onAnswer };
    print(question);
  };
  const unfiltered = (request: RunRequest | undefined, whyNone: string): RunRequest | undefined => {
    if (!request) print(`${whyNone}\n`);
    else session.fileFilter = '';
    return request && { ...request, overrides: { filter: [] } };
  };
  const failing = (): RunRequest | undefined => unfiltered(failedTests(session), 'no test is failing');
  const update = (): void => {
    // The differences are those on the screen now. A run that is queued before this one may find others.
    const shown = snapshotUpdates(session.results);
    session.request(() =>
      session.results.failing.size === 0
        ? { overrides: { updateSnapshots: true }, hooks: { acceptedSnapshots: [] } }
        : unfiltered(shown, 'no failing test shows a snapshot that differs'),
    );
  };

  const type = (key: string, { typed: chars, onAnswer }: NonNullable<typeof prompt>): void => {
    if (key === '\r' || key === '\n' || key === ESCAPE) {
      prompt = undefined;
      print('\n');
      if (key !== ESCAPE) onAnswer(chars.join(''));
    } else if (key === '\x7f' || key === '\b') {
      if (chars.pop()) print('\b \b');
    } else if (!/\p{Cc}/u.test(key)) {
      chars.push(key);
      print(key);
    }
  };
  const press = (key: string): void => {
    if (key === CTRL_C) signals.receive('SIGINT');
    else if (prompt) type(key, prompt);
    else if (key === 'q' || key === CTRL_D) session.interrupt('the key q');
    else if (key === 'a') runAll();
    else if (key === 'f') session.request(failing);
    else if (key === 'u') update();
    else if (key === '\r') session.request(session.all);
    else if (key === 't' || key === '/') ask('filter (a string or a /regex/; empty for none): ', runWith);
    else if (key === 'p') ask('files (a part of the path; empty for all): ', runFiles);
    else if (key === 'h' || key === '?') print(HELP);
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
