import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ownFolder } from '../../../src/platform/installation.js';
import type { ViewMessage } from '../ui/messages.js';

/** The UI as one HTML string. With `messages` it is a static report; without, it connects to its server. */
export function renderHtml(messages?: readonly ViewMessage[]): string {
  const [script, style] = ['view.js', 'view.css'].map((name) => readFileSync(join(ownFolder, name), 'utf8')) as [
    string,
    string,
  ];
  const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const policy = `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; img-src data:; connect-src 'self'`;
  // Every `<` is escaped, so the data cannot close its script element.
  const data = messages
    ? `<script type="application/json" id="report">${JSON.stringify(messages).replaceAll('<', '\\u003c')}</script>`
    : '';
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<link rel="icon" href="data:,">
<title>decotest</title>
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
${data}
<script>${script}</script>
</body>
</html>
`;
}
