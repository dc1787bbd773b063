export * from './database.js';
export * from './posts.js';
export * from './servers.js';
export * from './stack.js';
export * from './until.js';
