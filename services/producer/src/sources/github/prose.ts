// A block that is left open runs to the end of the text, as it does on GitHub.
const BLOCKS =
  /^ {0,8}(```|~~~)[^]*?(?:\1|$(?![^]))|<!--[^]*?(?:-->|$(?![^]))|<details\b[^]*?(?:<\/details>|$(?![^]))/gim;

const NOT_PROSE = [
  // What an issue template puts around the answers: headings, checklists, unanswered fields, tables and rules.
  /^#{1,6}\s/,
  /^\*\*[^*]+\*\*:?$/,
  /^[-*+] \[[ xX]\]/,
  /^_No response_$/,
  /^A clear and concise description of /,
  /^(\||[-=*_]{3,}$)/,
  // Logs and stack traces that were pasted without a fence.
  /^at \S.*(:\d+\)?|\))$/,
  /^(Traceback \(most recent|File ".*", line \d|Caused by: |npm (ERR!|error|WARN) )/,
  /^\[?(\d{4}[-/]\d\d[-/]\d\d[T ])?\d\d:\d\d:\d\d/,
  /^\[?(TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL)[\]:]/,
];

const LONGEST_LINE = 4000;

/** What the author wrote in an issue's Markdown, without the template, code and logs, which would sway its score. */
export function proseOf(markdown: string): string {
  return markdown
    .replace(/\r\n?/g, '\n')
    .replace(BLOCKS, '')
    .split('\n')
    .filter((line) => !/^( {4}|\t)\s*[^-*+\d\s]/.test(line))
    .map((line) => line.slice(0, LONGEST_LINE).trim())
    .filter((line) => !NOT_PROSE.some((pattern) => pattern.test(line)))
    .map((line) =>
      line
        .replace(/!\[[^[\]]*\]\([^()]*\)|<\/?(img|br|p|b|i|a|sub|sup|video)\b[^<>]*>/gi, '')
        .replace(/\[([^[\]]+)\]\([^()]*\)/g, '$1')
        .replace(/\*\*|`/g, ''),
    )
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim();
}
