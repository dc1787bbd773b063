/** A stretch of a text that is no prose. */
export interface Address {
  start: number;
  end: number;
  /** From here to the end it names nobody: a link's query and fragment, a person's server, an e-mail address. */
  hiddenFrom: number;
}

// Each pattern starts only at the start of a run of its own characters, which keeps the search linear.
const MAILBOX = String.raw`[\w.+\u00C0-\u024F-]`;
const LABELS = String.raw`(?:[\w-]+\.)+`;
const LINK_REST = String.raw`(?:[!#-(*-;=?-~\u00C0-\u06FF]|\)(?=[/?#]))*`;
const COMMON_DOMAINS = 'com|net|org|io|co|edu|gov|info|dev|app|social|uk|de';
// Written in lower case, these look like hosts. In capitals, no name is taken for one.
const FRAMEWORKS = String.raw`(?:[Aa]sp|ASP|[Vv]b|VB|[Aa]do|ADO|ml|ML|[Jj]son|JSON)\.net\b`;

const ADDRESS = new RegExp(
  [
    String.raw`(?<!${MAILBOX})(?<mailbox>${MAILBOX}+)(?<![.+-])@${LABELS}(?:[a-z]{2,}|[A-Z]{2,})\b`,
    String.raw`(?<=@)[\w-]+(?<server>\.bsky\.social)\b`,
    String.raw`(?:https?://|HTTPS?://|Https?://|\b(?:www|WWW)\.(?=\w))${LINK_REST}`,
    // Networks show links without their scheme.
    String.raw`(?<![\w-]|[\w-]\.)(?!${FRAMEWORKS})${LABELS}(?:(?:${COMMON_DOMAINS})\b|(?!js)[a-z]{2,}(?=/|\?\w+=))` +
      String.raw`(?:(?::\d+)?(?=[/#]|\?\w+=)${LINK_REST})?`,
  ].join('|'),
  'g',
);
const SIGN_OF_ADDRESS = /\.(?<=\w\.)[a-zA-Z]{2}|:\/\//;

/** The links, e-mail addresses and handles with a server in a text, in order. */
export function addressesIn(text: string): Address[] {
  if (!SIGN_OF_ADDRESS.test(text)) return [];
  return Array.from(text.matchAll(ADDRESS), ({ 0: found, index: start, groups }) => {
    const { mailbox, server } = groups!;
    const end = start + found.length;
    if (server) return { start: end - server.length, end, hiddenFrom: 0 };
    if (mailbox)
      return { start: text[start - 1] === '@' ? start + mailbox.length : start, end, hiddenFrom: 0 };
    return { start, end, hiddenFrom: start + found.search(/[?#]|$/) };
  });
}
