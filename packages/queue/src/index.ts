export * from './check.js';
export * from './queue.js';
export * from './worker.js';
