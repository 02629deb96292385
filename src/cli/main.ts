// The entry point. The worker thread boots while the argument parser loads.
import { Thread } from '../api/thread.js';

Thread.mayTuneEngine = true;
Thread.warmUp();
void import('./program.js').then(async ({ run }) => {
  process.exitCode = await run(process.argv.slice(2));
});
