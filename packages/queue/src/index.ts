export * from './check.js';
export * from './queue.js';
