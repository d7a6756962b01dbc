import { plural } from '../../src/values/show.js';
import { checkRunOptions } from '../settings/options.js';
import type { LiveSession, Request } from './session.js';
import type { SignalSource } from './signal-source.js';

const KEYS = 'a all, f failed, t filter, u update snapshots, q quit';
const CTRL_C = '\x03';
const CTRL_D = '\x04';
const ESCAPE = '\x1b';

/** The keys of `--watch`, from a terminal or a pipe. Gives the function that lets go of the input. */
export function takeKeys(session: LiveSession, signals: SignalSource): () => void {
  const { stdin, stderr } = process;
  const say = (text: string): void => void stderr.write(text);
  /** What has been typed, while a filter is asked for. */
  let typed: string[] | undefined;

  session.onIdle = () => {
    const { size } = session.failed.tests;
    const filter = session.changes.filter?.toString();
    say(
      `\nwatching for changes${size > 0 ? `; ${plural(size, 'file')} failing` : ''}${filter ? `; filter ${filter}` : ''} (${KEYS})\n`,
    );
  };
  const runWith = (filter: string): void => {
    try {
      session.changes = checkRunOptions({ filter: filter || [] }, () => 'the filter');
      session.request(session.all);
    } catch (thrown) {
      say(`${(thrown as Error).message}\n`);
    }
  };
  const failedOnes = (): Request | undefined => {
    const request = session.failedOnes();
    if (!request) say('no test is failing\n');
    return request && { ...request, changes: { filter: [] } };
  };
  const updating = (): Request => ({ ...session.failedOnes(), changes: { updateSnapshots: true } });

  const type = (key: string, sofar: string[]): void => {
    if (key === '\r' || key === '\n' || key === ESCAPE) {
      typed = undefined;
      say('\n');
      if (key !== ESCAPE) runWith(sofar.join(''));
    } else if (key === '\x7f' || key === '\b') {
      if (sofar.pop()) say('\b \b');
    } else if (!/\p{Cc}/u.test(key)) {
      sofar.push(key);
      say(key);
    }
  };
  const press = (key: string): void => {
    if (key === CTRL_C) signals.receive('SIGINT');
    else if (typed) type(key, typed);
    else if (key === 'q' || key === CTRL_D) session.interrupt('the key q');
    else if (key === 'a') runWith('');
    else if (key === 'f') session.request(failedOnes);
    else if (key === 'u') session.request(updating);
    else if (key === '\r') session.request(session.all);
    else if (key === 't' || key === '/') {
      typed = [];
      say('filter (a text or a /regex/; empty for none): ');
    }
  };
  // An arrow key is an escape sequence, whose letters are no keys.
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
