export * from './check.js';
export * from './client.js';
export * from './errors.js';
export * from './languages.js';
export * from './limits.js';
export * from './replies.js';
export * from './verdict.js';
