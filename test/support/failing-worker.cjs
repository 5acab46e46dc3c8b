// Loaded before each thread of a server. It makes a worker fail in the way that a comment in the design names.
const { parentPort } = require('node:worker_threads');

const FAULTS = {
  exit: () => process.exit(7),
  throw() {
    throw new Error('broken');
  },
  hang: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  grow() {
    for (const kept = []; ;) kept.push(new Array(100_000).fill(0.5));
  },
};

if (parentPort) {
  const listen = parentPort.on.bind(parentPort);
  parentPort.on = (event, listener) =>
    listen(event, (request) => {
      const texts = event === 'message' ? [...(request.input.unsaved?.values() ?? [])] : [];
      FAULTS[/# worker: (\w+)/.exec(texts.join())?.[1]]?.();
      listener(request);
    });
}
