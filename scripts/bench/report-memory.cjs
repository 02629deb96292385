// Preloaded into a measured process: writes its peak resident size, in KiB, as it ends.
process.on('exit', () => require('node:fs').writeSync(2, `peak ${process.resourceUsage().maxRSS}\n`));
