import { randomUUID } from 'node:crypto';

interface Parts {
  readonly style: string;
  readonly body: string;
  readonly script: string;
}

/** A webview's page. It can load nothing, and runs only its own script and styles. The script may fill `#more-style`. */
export function page({ style, body, script }: Parts): string {
  const nonce = randomUUID();
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<style id="more-style" nonce="${nonce}"></style>
<style nonce="${nonce}">${style}</style>
</head>
<body>
${body}
<script nonce="${nonce}">${script}</script>
</body>
</html>`;
}
