// A thread that ends its process once that has used too much CPU time. A busy machine does not set it off.
import { workerData as deadline } from 'node:worker_threads';

setInterval(() => {
  const { user, system } = process.cpuUsage();
  if ((user + system) / 1000 > deadline[0]) process.kill(process.pid, 'SIGKILL');
}, 200);
