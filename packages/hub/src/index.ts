export * from './check.js';
export * from './decode.js';
export * from './hub.js';
export * from './hub-error.js';
export * from './lag.js';
export * from './subscribe.js';
