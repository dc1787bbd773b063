/** Where a link, an e-mail address or the server of a handle lies in a text. */
export interface Address {
  start: number;
  end: number;
  /**
   * Words from this position on are not found on their own: a link's query and fragment, a person's server,
   * or a whole e-mail address.
   */
  hiddenFrom: number;
}

// Each pattern starts only at the start of a run of its own characters, which keeps the search linear.
const MAILBOX = String.raw`[\w.+\u00C0-\u024F-]`;
const LABELS = String.raw`(?:[\w-]+\.)+`;
// A link ends at a bracket, or at a script written without spaces, unless more of the link follows.
const LINK_REST = String.raw`(?:[!#-(*-;=?-~\u00C0-\u06FF]|\)(?=[/?#])|[\u0900-\uD7FF][^\s?]{0,200}(?=\?\w+=))*`;
const COMMON_DOMAINS = 'com|net|org|io|co|edu|gov|info|dev|app|social|uk|de';
// Framework names such as ASP.NET would otherwise be taken for hosts.
const FRAMEWORKS = String.raw`(?:[Aa]sp|ASP|[Vv]b|VB|[Aa]do|ADO|ml|ML|[Jj]son|JSON)\.net\b`;

const ADDRESS = new RegExp(
  [
    String.raw`(?<!${MAILBOX})(${MAILBOX}+)(?<![.+-])@${LABELS}[a-zA-Z]{2,}\b`,
    String.raw`(?<=@)[\w-]+(\.bsky\.social)\b`,
    String.raw`(?:https?://|HTTPS?://|Https?://|\b(?:www|WWW)\.(?=\w))${LINK_REST}`,
    // Networks show links without their scheme.
    String.raw`(?<![\w-]|[\w-]\.)(?!${FRAMEWORKS})${LABELS}(?:(?:${COMMON_DOMAINS})\b|(?!js)[a-z]{2,}(?=/|\?\w+=))` +
      String.raw`(?:(?::\d+)?(?=[/#]|\?\w+=)${LINK_REST})?`,
  ].join('|'),
  'g',
);
const SIGN_OF_ADDRESS = /\.(?<=\w\.)[a-zA-Z]{2}|:\/\//g;

/** The links, e-mail addresses and handles with a server in a normalized text, in order. */
export function addressesIn(text: string): Address[] {
  const addresses: Address[] = [];
  SIGN_OF_ADDRESS.lastIndex = 0;
  if (!SIGN_OF_ADDRESS.test(text)) return addresses;
  // The full pattern is slow, so it starts at the first word that looks like part of an address.
  ADDRESS.lastIndex = text.lastIndexOf(' ', SIGN_OF_ADDRESS.lastIndex - 1) + 1;
  for (let match; (match = ADDRESS.exec(text));) {
    const { 0: found, 1: mailbox, 2: server, index } = match;
    const end = index + found.length;
    if (server) addresses.push({ start: end - server.length, end, hiddenFrom: 0 });
    else if (!mailbox) addresses.push({ start: index, end, hiddenFrom: index + found.search(/[?#]|$/) });
    else
      addresses.push({ start: text[index - 1] === '@' ? index + mailbox.length : index, end, hiddenFrom: 0 });
  }
  return addresses;
}
