export { type Alert, type AlertQuery, listAlerts } from './alerts/list.js';
export { alertChecker } from './alerts/check.js';
export * from './alerts/rule.js';
export { startAlerts } from './alerts/start.js';
export { webhookProblem } from './alerts/deliveries.js';
export { drivingTerms, type Term } from './terms/driving-terms.js';
export { findTerms } from './terms/rank.js';
export { findNewThemes, findThemes } from './themes/find.js';
