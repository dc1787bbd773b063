import { normalizeLanguage, unscored, type Verdict } from '@undertone/core';
import { eld } from 'eld/small';

const POSITIVE = /\b(?:great\w*|good|love\w*|best|awesome|amazing|fast|happy|thanks|excellent)\b|:\)/gi;
const NEGATIVE = /\b(?:bad|hate\w*|worst|slow|down|broken|crash\w*|terrible|awful|isn't|can't|won't)\b|:\(/gi;

export function detectLanguage(text: string): { language: string | null; reliable: boolean } {
  const prose = text.slice(0, 500).replace(/https?:\S+|[@#]\w+/g, ' ');
  if (!/\p{L}/u.test(prose)) return { language: null, reliable: false };
  if (prose.length < 40 && !/[^\t-~]/.test(prose)) return { language: 'en', reliable: false };
  const result = eld.detect(prose);
  return { language: normalizeLanguage(result.language), reliable: prose.length > 60 && result.isReliable() };
}

export function scoreText(text: string, declared: string | null): Verdict {
  const language = declared ?? detectLanguage(text).language;
  if (language === null) return unscored('builtin', null, "Couldn't detect language");
  const balance = (text.match(POSITIVE)?.length ?? 0) - (text.match(NEGATIVE)?.length ?? 0);
  const total = Math.exp(2 * balance) + 2 + Math.exp(-2 * balance);
  const confidence = {
    positive: Math.exp(2 * balance) / total,
    neutral: 2 / total,
    negative: Math.exp(-2 * balance) / total,
  };
  const sentiment = balance > 0 ? 'positive' : balance < 0 ? 'negative' : 'neutral';
  return { language, sentiment, confidence, aspects: [], reason: null, scorer: 'builtin', model: 'words-0' };
}
