export const STYLE = `
@page { margin: 16mm }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { max-width: 780px; margin: 0 auto; padding: 32px 20px; background: #fff; color: #1b1d22;
  font: 14px/1.45 -apple-system, BlinkMacSystemFont, 'Segoe UI', Inter, Roboto, system-ui, sans-serif;
  overflow-wrap: anywhere }
h1 { margin: 0; font-size: 26px; line-height: 1.2 }
h2 { margin: 26px 0 8px; font-size: 16px; break-after: avoid }
p, ol, blockquote, figure { margin: 0 }
a { color: inherit }
.muted, figcaption, footer, th, cite { color: #62666e; font-style: normal; font-weight: 400 }
figcaption, footer, cite, th { font-size: 12px }
footer { margin-top: 28px; padding-top: 8px; border-top: 1px solid #e8e6e1 }
.figures { display: flex; flex-wrap: wrap; gap: 12px 44px; margin: 22px 0 }
.figures b { display: block; font-size: 28px; line-height: 1.15 }
.figures small { display: block; font-size: 12px; color: #62666e }
.worse { color: #a3470a; fill: #a3470a }
.better { color: #235cb4; fill: #235cb4 }
figure, li, tr, blockquote { break-inside: avoid }
svg { display: block; width: 100%; font-size: 11px }
svg .title { font-size: 12px; font-weight: 600 }
.value { fill: #62666e; text-anchor: end }
.time { fill: #62666e; text-anchor: middle }
.number { font-weight: 700; text-anchor: middle }
.grid { stroke: #e8e6e1 }
.tick { stroke: #62666e }
.range { stroke: #f3c3a0; stroke-width: 2; stroke-linecap: round }
.shade.worse { fill: #fdf0e4 }
.shade.better { fill: #e9f0fb }
.negative { fill: #e3701f; background: #e3701f }
.neutral { fill: #dcdad4; background: #dcdad4 }
.positive { fill: #2f6fd0; background: #2f6fd0 }
.key { display: inline-block; width: 9px; height: 9px; margin-right: 4px }
ol { padding-left: 24px }
li { margin-bottom: 8px }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 5px 0 5px 12px; border-bottom: 1px solid #e8e6e1; text-align: right; vertical-align: top;
  overflow-wrap: normal }
th:first-child, td:first-child { padding-left: 0; text-align: left; overflow-wrap: anywhere }
.themes td + td { white-space: nowrap }
td q { display: block; font-size: 12px; color: #62666e }
blockquote { margin-bottom: 10px; padding-left: 12px; border-left: 3px solid #e3701f; overflow: hidden }
blockquote.praise { border-color: #2f6fd0 }
cite { display: block }
@media screen and (max-width: 520px) {
  .figures { gap: 12px 24px }
  svg, svg .title { font-size: 17px }
}
@media print { body { max-width: none; padding: 0; font-size: 12.5px } }
`;
