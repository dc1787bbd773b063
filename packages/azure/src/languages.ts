import { normalizeLanguage } from '@undertone/core';

const SAME_CODE = new Set(
  `af am ar as az be bg bn br bs ca cs cy da de el en eo es et eu fa fi fil fr fy ga gd gl gu ha he hi hr hu hy id
   it ja jv ka kk km kn ko ku ky la lo lt lv mg mk ml mn mr ms my ne nl no om or pa pl ps ro ru sa sd si sk sl so
   sq sr su sv sw ta te th tr ug uk ur uz vi xh yi`.split(/\s+/),
);

const OTHER_CODE = new Map([
  ['pt', 'pt-PT'],
  ['kmr', 'ku'],
  ['prs', 'fa'],
]);

// Frequent characters that the two Chinese scripts write differently, in the same order.
const SIMPLIFIED =
  /[这个们来为说国时会对学过发经现开问题么样还没见关点长动爱电话网务软体应统计设错误数据库欢东车门间让给从无与变实觉谢难买卖钱线连户云气坏烂乐写读听号机产质价帮]/g;
const TRADITIONAL =
  /[這個們來為說國時會對學過發經現開問題麼樣還沒見關點長動愛電話網務軟體應統計設錯誤數據庫歡東車門間讓給從無與變實覺謝難買賣錢線連戶雲氣壞爛樂寫讀聽號機產質價幫]/g;

/** The code that sentiment analysis takes for a source's or detection's code; null if it has none. */
export function sentimentLanguage(tag: string, text: string): string | null {
  const language = normalizeLanguage(tag);
  if (language === null) return null;
  if (language === 'zh') return isTraditional(tag, text) ? 'zh-hant' : 'zh-hans';
  return SAME_CODE.has(language) ? language : (OTHER_CODE.get(language) ?? null);
}

function isTraditional(tag: string, text: string): boolean {
  if (tag === 'zh_cht' || tag === 'zh_chs') return tag === 'zh_cht';
  return (text.match(TRADITIONAL)?.length ?? 0) > (text.match(SIMPLIFIED)?.length ?? 0);
}
