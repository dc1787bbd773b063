export { detectLanguage, type Detection } from './detect.js';
export { scoreText } from './score.js';
export { type Classifier, isUnsure, loadClassifier } from './neural/classifier.js';
export { RuntimeUnavailableError } from './neural/network.js';
