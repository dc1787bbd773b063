export * from './local/child.js';
export * from './local/ports.js';
export * from './local/postgres.js';
export * from './local/redis.js';
export * from './services.js';
