// Preloaded into the command.
process.on('exit', () => console.error('peak bytes', process.resourceUsage().maxRSS * 1024));
