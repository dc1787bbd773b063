// Azure serves the same features in two forms. The SDK speaks v3.1, the older, which Azure may retire.
import type { TextAnalyticsClientOptions } from '@azure/ai-text-analytics';

export type ApiForm = 'v3.1' | ':analyze-text';

type Policy = NonNullable<TextAnalyticsClientOptions['additionalPolicies']>[number]['policy'];

const V3_ROUTE = /\/text\/analytics\/v3\.1\/(sentiment|languages)$/;

/** Turns the SDK's requests into their `:analyze-text` form. The reply is then the same, but under `results`. */
export const analyzeTextPolicy: Policy = {
  name: 'analyzeText',
  sendRequest(request, next) {
    const url = new URL(request.url);
    const parameters = Object.fromEntries(
      [...url.searchParams].map(([name, value]) => [name, value === 'true' || (value !== 'false' && value)]),
    );
    request.body = JSON.stringify({
      kind: url.pathname.endsWith('/sentiment') ? 'SentimentAnalysis' : 'LanguageDetection',
      analysisInput: JSON.parse(request.body as string) as unknown,
      parameters,
    });
    url.pathname = url.pathname.replace(V3_ROUTE, '/language/:analyze-text');
    url.search = 'api-version=2023-04-01';
    request.url = url.href;
    return next(request);
  },
};

/** Remembers which form of the API serves a feature. If both forms are refused, the fault lies elsewhere. */
export class FormChooser {
  current: ApiForm = 'v3.1';
  private readonly refused = new Set<ApiForm>();

  noteAnswer(): void {
    this.refused.clear();
  }

  /** Changes to the other form. True unless that too was refused since the last answer. */
  noteRefusal(form: ApiForm): boolean {
    this.refused.add(form);
    this.current = form === 'v3.1' ? ':analyze-text' : 'v3.1';
    return !this.refused.has(this.current);
  }
}
