import { chromium } from 'playwright-core';
import { findOnPath } from '../../scripts/setup/debian.mjs';

/** Debian's Chromium, which can resolve no host but those in `reachable`. */
export function launchBrowser(reachable = []) {
  const rules = ['MAP * ~NOTFOUND', ...reachable.map((host) => `EXCLUDE ${host}`)].join(', ');
  return chromium.launch({
    executablePath: findOnPath('chromium'),
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', `--host-resolver-rules=${rules}`],
  });
}
