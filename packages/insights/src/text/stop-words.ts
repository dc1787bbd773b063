import { stopwords as arabic } from '@orama/stopwords/arabic';
import { stopwords as dutch } from '@orama/stopwords/dutch';
import { stopwords as english } from '@orama/stopwords/english';
import { stopwords as french } from '@orama/stopwords/french';
import { stopwords as german } from '@orama/stopwords/german';
import { stopwords as hindi } from '@orama/stopwords/indian';
import { stopwords as indonesian } from '@orama/stopwords/indonesian';
import { stopwords as italian } from '@orama/stopwords/italian';
import { stopwords as japanese } from '@orama/stopwords/japanese';
import { stopwords as chinese } from '@orama/stopwords/mandarin';
import { stopwords as portuguese } from '@orama/stopwords/portuguese';
import { stopwords as russian } from '@orama/stopwords/russian';
import { stopwords as spanish } from '@orama/stopwords/spanish';
import { stopwords as swedish } from '@orama/stopwords/swedish';
import { stopwords as turkish } from '@orama/stopwords/turkish';
import { stopwords as ukrainian } from '@orama/stopwords/ukrainian';

function words(list: string): string[] {
  return list.split(/\s+/);
}

// The lists were made for edited prose, and lack the filler of posts.
const FILLER = words(`rt via http https im ive ill id ur ya yall re ve ll let lets thats whats youre theyre
  just get gets got getting go goes going gonna wanna gotta also even ever really actually now today one
  like make makes made making much many well way thing things something anything someone anyone oh ok okay
  hey hi dear yes yeah lol please pls plz since yet already every another us say says said know think see tell come need want last`);

/** These words mean nothing alone, but may open a phrase: "not working", "still down". */
export const PHRASE_STARTS = new Set(
  words(`not no never cannot cant dont doesnt didnt wont isnt still too without keeps
  nicht kein keine pas sans non não nao nunca sin sem niet geen не нет لا 不 没 没有 无法 不能 太`),
);

/** These words mean nothing alone, but may close a phrase: "timed out", "marche pas". */
export const PHRASE_ENDS = new Set(words('up out off again anymore nicht pas niet ない ません'));

/** These words are on a stop list, but are often the point of a complaint or a compliment. */
const MEANINGFUL = new Set(
  words(`down mal peor mejor bien buen buena buenas bueno buenos nuevo nueva tiempo trabajo horas tarde
  despacio 好 плохо хорошо`),
);

/** English must come first. */
export const STOP_LISTS = [
  [...english, ...FILLER],
  [...french, ...words('ça ca cest aujourd hui tout tous plus très fait faire être avoir comme si')],
  [...portuguese, ...words('é pra pro tá ta vc tô to ser ter vai aqui')],
  [...german, ...words('heute mal schon')],
  ...[spanish, italian, dutch, swedish, turkish, indonesian, russian, ukrainian, arabic, hindi],
  [...japanese, ...chinese],
];

const listsByWord = new Map<string, number[]>();
STOP_LISTS.forEach((list, index) => {
  for (const word of new Set(list)) {
    if (word !== '' && !MEANINGFUL.has(word))
      listsByWord.set(word, [...(listsByWord.get(word) ?? []), index]);
  }
});

/** The positions in STOP_LISTS of the lists that hold a word. */
export function stopListsOf(word: string): number[] | undefined {
  return listsByWord.get(word);
}
