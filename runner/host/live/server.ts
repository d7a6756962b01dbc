import { spawn } from 'node:child_process';
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { URL_OPENER } from '../../../src/platform/system.js';
import { describeThrown } from '../../../src/values/show.js';
import { isCi } from '../../config/defaults.js';
import { UsageError } from '../../config/usage-error.js';
import { ViewFeed } from '../../reporting/reporters/ui-feed.js';
import { renderHtml } from '../../reporting/reporters/ui-page.js';
import { Broadcast } from './broadcast.js';
import type { LiveSession } from './session.js';
import { Editor, parseRerun, readBody } from './ui-requests.js';

const LOOPBACK = '127.0.0.1';
const HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff', 'x-frame-options': 'DENY' };

/** Checks the token, Origin and Host, so that no other site can reach the server, even by DNS rebinding. */
function isTrusted({ headers: { host, origin }, socket }: IncomingMessage, given: string, token: string): boolean {
  const isOwnHost = host === `${LOOPBACK}:${socket.localPort}` || host === `localhost:${socket.localPort}`;
  const [offered, wanted] = [Buffer.from(given), Buffer.from(token)];
  return (
    isOwnHost &&
    (origin === undefined || origin === `http://${host}`) &&
    offered.length === wanted.length &&
    timingSafeEqual(offered, wanted)
  );
}

function openBrowser(url: string): void {
  spawn(URL_OPENER, [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}

/** Serves the UI for a session. Returns a function that stops the server. */
export async function serveUi(session: LiveSession): Promise<() => void> {
  const token = randomBytes(24).toString('hex');
  const page = renderHtml();
  const broadcast = new Broadcast();
  const editor = new Editor(session.options.root);
  const feed = new ViewFeed(session.options.root, session.results);
  session.results.listeners.push((change) => {
    for (const message of feed.messagesOf(change)) {
      editor.recordLocations(message);
      broadcast.send(message);
    }
  });

  const handle = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const reply = (status: number, body: string, type = 'text/plain'): void =>
      void response.writeHead(status, { 'content-type': `${type}; charset=utf-8` }).end(body);
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    const [path, query] = (request.url ?? '').split('?');
    if (!isTrusted(request, new URLSearchParams(query).get('token') ?? '', token))
      return reply(403, 'open the address that decotest printed, with its token\n');
    const route = `${request.method} ${path}`;
    if (route === 'GET /') return reply(200, page, 'text/html');
    if (route === 'GET /events') return broadcast.join(response, feed.state);
    if (route === 'POST /cancel') {
      session.cancel();
      return reply(202, '');
    }
    if (route !== 'POST /rerun' && route !== 'POST /open') return reply(404, 'not found\n');
    const payload = (await readBody(request).catch(() => undefined)) ?? {};
    if (route === 'POST /open') {
      if (!editor.mayOpen(payload)) return reply(400, 'not a location that the UI was sent\n');
      return editor.open(payload) ? reply(202, '') : reply(503, 'no editor is known; set LAUNCH_EDITOR\n');
    }
    const rerun = parseRerun(payload, session);
    if (!rerun) return reply(400, 'not a request to rerun tests\n');
    session.request(rerun);
    reply(202, '');
  };
  const server = createServer((request, response) => void handle(request, response));
  await new Promise<void>((resolve, reject) => {
    server.on('error', (thrown) =>
      reject(new UsageError(`--ui cannot listen on ${LOOPBACK} (${describeThrown(thrown)}); use --reporter html=FILE`)),
    );
    server.listen(0, LOOPBACK, resolve);
  });

  const url = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/?token=${token}`;
  process.stdout.write(`decotest's graphical runner is at ${url} (Ctrl-C ends it)\n`);
  if (process.stdout.isTTY && !isCi() && process.env.BROWSER !== 'none') openBrowser(url);
  return () => {
    broadcast.flush();
    server.close();
    server.closeAllConnections();
  };
}
