import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf } from '../../support/errors';
import { SCRIPT, STYLESHEET } from './assets';
import { renderPage } from './pages';
import { answerApi } from './rest-api';
import type { ApplicationView } from './view';

const ADDRESS = '127.0.0.1';
/** Any other name means that a web page has pointed its own host name at this machine. The port may be a tunnel's. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
  Allow: 'GET, HEAD',
};

type Reply = [status: number, type: string, body: string];

function reply(view: ApplicationView, { method, headers, url = '/' }: IncomingMessage): Reply {
  if (!OWN_HOST.test(headers.host ?? '')) return [403, 'text/plain', `Open this page as ${ADDRESS} or localhost.`];
  if (method !== 'GET' && method !== 'HEAD') return [405, 'text/plain', 'This page is read-only.'];
  const [path, query] = url.split('?');
  if (path === '/style.css') return [200, 'text/css', STYLESHEET];
  if (path === '/refresh.js') return [200, 'text/javascript', SCRIPT];
  const parts = path.split('/').filter(Boolean);
  if (parts[0] === 'api' && parts[1] === 'v1') {
    const answer = answerApi(view, parts.slice(2), new URLSearchParams(query));
    return answer === undefined
      ? [404, 'text/plain', 'Not found']
      : [200, 'application/json', JSON.stringify(answer, null, 2)];
  }
  const { found, text } = renderPage(view, parts);
  return [found ? 200 : 404, 'text/html', text];
}

/** A fault in a page must not take down the scheduler, whose thread this is. */
function safeReply(view: ApplicationView, request: IncomingMessage): Reply {
  try {
    return reply(view, request);
  } catch (error) {
    return [500, 'text/plain', String(error)];
  }
}

/** Serves on the first free port from `firstPort` on, and gives the address. It ends with its thread. */
export async function serveUi(view: ApplicationView, firstPort: number, retries: number): Promise<string> {
  const server = createServer((request, response) => {
    const [status, type, body] = safeReply(view, request);
    response.writeHead(status, { ...HEADERS, 'Content-Type': `${type}; charset=utf-8` }).end(body);
  });
  for (let port = firstPort; ; port++) {
    try {
      await once(server.listen(port, ADDRESS), 'listening');
      return `http://${ADDRESS}:${(server.address() as AddressInfo).port}`;
    } catch (error) {
      if (codeOf(error) !== 'EADDRINUSE' || port >= Math.min(firstPort + retries, 65535)) throw error;
    }
  }
}
