export { detectLanguage, type Detection } from './detect.js';
export { scoreText } from './score.js';
