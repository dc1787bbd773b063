import { languageCodeOf } from '../fields/languages.js';
import { parseLikes, parseRating } from '../fields/numbers.js';
import { bestOf, type Column, distinctShare, kindOf, shareOf } from './column.js';
import { anyWord } from './names.js';
import { CONTEXT, REPLY } from './text.js';

const PERSON = anyWord(
  'author* user* reviewer* customer sender owner from by nick* influencer profile commenter poster buyer respondent ' +
    'handle acct screen autor* auteur benutzer* kunde client* usuario utilisateur utente автор пользователь *用户* *作者* *昵称* *投稿者* *작성자* *닉네임*',
);
const NAME = anyWord('*name handle acct nama nom nome nombre naam isim имя *姓名* *名前*');
const ABOUT_PERSON = anyWord(
  'location country city province state gender age type status rank badge lang* description bio image ' +
    'avatar photo picture agent verified timezone zone parent root quote* retweet* mention* email',
);

/** The column with the standard name, unless that is a bare `name` or an id and another names the person better. */
export function chooseAuthor(columns: Column[], standard: Column | undefined): Column | undefined {
  const isWeak = standard === undefined || standard.values.length === 0 || /^name$|id$/.test(standard.words);
  if (!isWeak) return standard;
  const found = bestOf(columns, (column) => {
    const { words } = column;
    if (ABOUT_PERSON.test(words) || /repl|developer|seller|id( value)?$/.test(words)) return 0;
    if (shareOf(column, (value) => value.length <= 80 && kindOf(value) === 'words') < 0.8) return 0;
    if (shareOf(column, (value) => /^(true|false|yes|no)$/i.test(value)) > 0.5) return 0;
    if (PERSON.test(words)) return /(handle|acct)$/.test(words) ? 5 : NAME.test(words) ? 4 : 3;
    if (shareOf(column, (value) => /^@\S+$/.test(value)) >= 0.8) return 2;
    return !words.includes(' ') && !/.name$/.test(words) && NAME.test(words) ? 1 : 0;
  });
  return found ?? standard;
}

const STARS = anyWord(
  '*ratt?ing* rate star* *stars overall sterne etoiles estrel*as stelle bintang puan оценка *评分* *評価* *별점* *평점*',
);
const SCORE = anyWord('score points');
const NOT_OF_POST = anyWord(
  'avg average mean total sentiment polarity confidence label class* *id index no nr number priority severity ' +
    'month day week year age version quantity cluster category type level rank position',
);
const COUNT = anyWord('*count num* n of comments replies shares retweets');
const LIKES = anyWord(
  '*like *likes *likecount liked.?count upvote* ups thumbs* helpful* useful favo* fav* digg* vote* reactions ' +
    'curtidas suka begeni* лаик* *点赞* *いいね* *좋아요*',
);
const NOT_LIKES = anyWord('dis* un* not down* funny ratio denominator total weighted average sum');

/** A column of stars: by its name, by how they are written, or as the only one that counts from 1 to 5. */
export function chooseRating(columns: Column[]): Column | undefined {
  const isForum = hasForumScore(columns);
  const fitting = columns.filter((column) => {
    const { words } = column;
    const isOthers = NOT_OF_POST.test(words) || COUNT.test(words.replace('of', '')) || LIKES.test(words);
    const isStars = (value: string): unknown => Number(value) === 0 || parseRating(value);
    const fits = shareOf(column, isStars) >= (STARS.test(words) ? 0.6 : 0.75) && isOfFive(column);
    return !isOthers && !(isForum && SCORE.test(words)) && fits;
  });
  const named = bestOf(fitting, ({ words, values }) => {
    if (STARS.test(words)) {
      // A place's average has fractions, and a rating of one aspect has another word in its name.
      const isWhole = values.every((value) => Number.isInteger(parseRating(value) ?? 0));
      return (
        2 + Number(isWhole) + Number(/^\S+$|review|star|overall/.test(words) && !CONTEXT.test(words)) / 2
      );
    }
    const isSpelled = values.every((value) => /[★⭐]|star|of 5/i.test(value));
    const points = values.map(Number);
    return Number(isSpelled || (SCORE.test(words) && Math.min(...points) >= 1 && Math.max(...points) > 1));
  });
  const counting = fitting.filter(({ values }) => countsStars(values));
  return named ?? (counting.length === 1 ? counting[0] : undefined);
}

/** Whether the ratings are out of five. In a column of stars, a value above 10 is a scraper's mistake. */
function isOfFive({ values, words }: Column): boolean {
  const top = STARS.test(words) ? 10 : Infinity;
  const above = values.map(Number).filter((number) => number > 5 && number <= top).length;
  return above <= values.length / 50 && values.some(parseRating);
}

function countsStars(values: string[]): boolean {
  const numbers = values.map((value) => Number(value.normalize('NFKC'))).filter(Number.isFinite);
  const numbersRows = numbers.every((number, at) => number === at + 1);
  return !numbersRows && numbers.includes(5) && numbers.every((number) => [1, 2, 3, 4, 5].includes(number));
}

export function chooseLikes(columns: Column[]): Column | undefined {
  const isForum = hasForumScore(columns);
  return bestOf(columns, (column) => {
    const { words } = column;
    if (NOT_LIKES.test(words) || CONTEXT.test(words) || REPLY.test(words)) return 0;
    // On X, `favourites_count` is how many posts the author has liked.
    if (words === 'favourites count' && columns.some((other) => /followers/.test(other.words))) return 0;
    const rank = /like/.test(words) ? 3 : isForum && SCORE.test(words) ? 2 : 1;
    const isNamed = LIKES.test(words) || rank === 2;
    return isNamed && shareOf(column, (value) => parseLikes(value) !== undefined) >= 0.75 ? rank : 0;
  });
}

/** On Reddit and Hacker News, `score` and `points` count votes. */
function hasForumScore(columns: Column[]): boolean {
  return columns.some(({ words }) =>
    /^(subreddit|selftext|created utc|num comments|comms num|parent id|descendants)$/.test(words),
  );
}

const NOT_POST_LINK = anyWord('image* img photo* picture avatar thumb* icon logo source*');

export function chooseUrl(columns: Column[], standard: Column | undefined): Column | undefined {
  if (standard?.values.length) return standard;
  const found = columns.find(
    (column) =>
      shareOf(
        column,
        (value) => /^https?:\/\/\S+$/i.test(value) && !/\.(jpe?g|png|gif|webp)\b/i.test(value),
      ) >= 0.8 &&
      distinctShare(column) >= 0.9 &&
      ![NOT_POST_LINK, PERSON, REPLY, CONTEXT].some((hint) => hint.test(column.words.replace('link', ''))),
  );
  return found ?? standard;
}

const LANGUAGE = anyWord('lang langs *language locale sprache idioma langue lingua bahasa язык');

export function chooseLanguage(columns: Column[], standard: Column | undefined): Column | undefined {
  // In a post from X, `user_lang` is only the language of the author's menus.
  const isNamed = ({ words }: Column): boolean =>
    LANGUAGE.test(words) && !/(user|author) lang$|translat/.test(words);
  return standard ?? columns.find((column) => isNamed(column) && shareOf(column, languageCodeOf) >= 0.6);
}
