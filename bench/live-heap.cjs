// Loaded before a server. On SIGUSR2 it collects the garbage of the main thread, and writes the bytes left to LIVE_HEAP_FILE.
const fs = require('node:fs');
const v8 = require('node:v8');
const vm = require('node:vm');

process.on('SIGUSR2', () => {
  v8.setFlagsFromString('--expose-gc');
  vm.runInNewContext('gc')();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  fs.appendFileSync(process.env.LIVE_HEAP_FILE, `${heapUsed + arrayBuffers}\n`);
});
