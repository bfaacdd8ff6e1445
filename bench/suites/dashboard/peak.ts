// Loaded into each server. The system's own high-water mark misses no peak, and includes native memory.
process.on('message', () => process.send?.(process.resourceUsage().maxRSS));
process.on('disconnect', () => process.exit());
