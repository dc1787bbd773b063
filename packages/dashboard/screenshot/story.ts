// Made-up posts about a made-up product, whose latest update breaks sync.
export const PRODUCT = 'Acme';

const MINUTE_MS = 60_000;
const STORY_MINUTES = 150;
export const INCIDENT_MINUTES = 27;

const PRAISE = [
  'I love the new editor in @.',
  'The new editor is excellent, @ nailed it.',
  '@ and its new editor: just wonderful.',
  'Really enjoying the new editor from @.',
  'Search in @ is fantastic.',
  'So impressed by search in @.',
  '@ search is brilliant, found it instantly.',
  'Dark mode in @ looks beautiful.',
  '@ has such a lovely dark mode.',
  'Great job on dark mode, @!',
  'The templates in @ are amazing.',
  'Very happy with the @ templates.',
  'Thanks @, the shortcuts are superb.',
  '@ shortcuts make writing a joy.',
  'Friendly, helpful support at @.',
  '@ support was awesome.',
];
const REMARKS = [
  'Does @ have a calendar view?',
  'Moving our meeting minutes to @.',
  '@ is holding a webinar on Thursday.',
  'Which plan of @ includes guest accounts?',
  'Comparing @ with two other apps.',
  'There is a @ session at the meetup.',
  'How do you organise folders in @?',
  'Reading the @ changelog.',
];
const GRUMBLES = [
  'The pricing of @ is ridiculous.',
  '@ pricing is disappointing.',
  'I hate the pricing at @.',
  'PDF export in @ is terrible.',
  '@ has an awful PDF export.',
  'Ugly, useless PDF export from @.',
];
const COMPLAINTS = [
  'Sync is broken in @.',
  '@ sync keeps failing, so frustrating.',
  'Terrible sync in @.',
  'No sync at all, @ is useless.',
  'Sick of waiting for @ to sync, awful.',
  'The latest update ruined @ sync.',
  'Horrible latest update from @.',
  '@ is a mess after the latest update.',
  'I regret installing the latest update of @.',
  'Lost edits in @, I am furious.',
  '@ gave me lost edits and a headache. Bad.',
  'Angry about lost edits in @.',
  'Annoying login loop in @.',
  'Stuck in a login loop, @ is unusable.',
];
const OPENINGS = [
  '',
  'Well. ',
  'OK. ',
  'So. ',
  'Hm. ',
  'Monday. ',
  'Right. ',
  'Day two. ',
  'FYI: ',
  'Note to self: ',
  'Status: ',
];
const ENDINGS = [
  '',
  ' On my laptop.',
  ' On the phone.',
  ' On a tablet.',
  ' At the office.',
  ' On the train.',
  ' From home.',
  ' In the browser.',
  ' This morning.',
  ' Anyone else?',
  ' Just saying.',
  ' Team of six here.',
];

/** The top of the feed, newest first. */
const LATEST = [
  'Sync has been broken since the latest update. Two hours of @ work stuck on my laptop, so frustrating.',
  'Is there a status page for @?',
  'Lost edits twice in ten minutes. This is a terrible day to have a deadline in @.',
  'Still love the new editor in @. Best writing app I have used.',
  '@ has me in a login loop on my phone. Awful timing.',
  'Tried turning sync off and on in @. Failed again, useless.',
  'Great support from @: a friendly answer in five minutes.',
  'The latest update is a disaster. Please roll it back, @.',
  'Which version of @ is everyone on?',
  'Sync errors on every device. Really disappointed in @.',
];
const SOURCES = ['forum', 'reviews', 'community'];

export interface StoryPost {
  text: string;
  source: string;
  language: 'en';
  createdAt: string;
}

/** The same posts every time, ending at `now`. */
export function tellStory(now: number): StoryPost[] {
  let seed = 11;
  const random = (): number => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  const pick = (list: string[]): string => list[Math.floor(random() * list.length)]!;
  const post = (text: string, agoMs: number): StoryPost => ({
    text: text.replace('@', PRODUCT),
    source: pick(SOURCES),
    language: 'en',
    createdAt: new Date(now - agoMs).toISOString(),
  });

  const posts = LATEST.map((text, index) => post(text, index * 700));
  for (let agoMs = LATEST.length * 700; agoMs < STORY_MINUTES * MINUTE_MS;) {
    const minutes = agoMs / MINUTE_MS;
    const upset = 0.54 / (1 + Math.exp((minutes - INCIDENT_MINUTES + 7) / 2));
    const usual = random();
    const lines = random() < upset ? COMPLAINTS : usual < 0.55 ? PRAISE : usual < 0.87 ? REMARKS : GRUMBLES;
    posts.push(post(pick(OPENINGS) + pick(lines) + pick(ENDINGS), agoMs));
    const perMinute = (42 + 5 * Math.sin(minutes / 6)) / (1 - upset);
    agoMs += (2 * random() * MINUTE_MS) / perMinute;
  }
  return posts;
}
