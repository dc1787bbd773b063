/** Made-up remarks on made-up products. `@` stands for the product's name. */
export interface SampleProduct {
  name: string;
  postsADay: number;
  praise: string[];
  complaints: string[];
  /** The shares of its posts that praise and complain. The rest are plain remarks. */
  shares: [praise: number, complaints: number];
}

export const PRODUCTS: SampleProduct[] = [
  {
    name: 'Fernote',
    postsADay: 60,
    shares: [0.55, 0.13],
    praise: [
      'I love the new editor in @.',
      'The new editor is excellent, @ nailed it.',
      'Really enjoying the new editor from @.',
      'Search in @ is fantastic.',
      'So impressed by search in @.',
      '@ search is brilliant, it finds everything.',
      'Dark mode in @ looks beautiful.',
      'Great job on dark mode, @!',
      'The templates in @ are amazing.',
      'Very happy with the @ templates.',
    ],
    complaints: [
      'The pricing of @ is ridiculous.',
      '@ pricing is so disappointing.',
      'I hate the pricing at @.',
      'PDF export in @ is terrible.',
      '@ has an awful PDF export.',
    ],
  },
  {
    name: 'Plumora',
    postsADay: 35,
    shares: [0.36, 0.32],
    praise: [
      'The web clipper in @ is wonderful.',
      'I love the @ web clipper.',
      'Friendly, helpful support at @.',
      '@ support was awesome.',
      'Sharing a notebook in @ is a joy.',
    ],
    complaints: [
      'The mobile app of @ is painfully slow.',
      '@ has a terrible mobile app.',
      'The @ mobile app crashed again, so annoying.',
      'I hate the upgrade banners in @.',
      'Sick of the upgrade banners, @.',
    ],
  },
  {
    name: 'Quillet',
    postsADay: 22,
    shares: [0.62, 0.1],
    praise: [
      'Offline mode in @ is superb.',
      'So glad that @ has offline mode, it works perfectly.',
      'The keyboard shortcuts in @ are great.',
      'I adore the keyboard shortcuts of @.',
      '@ has a lovely, generous free plan.',
    ],
    complaints: [
      'Tables in @ are a mess.',
      'Editing tables in @ is horrible.',
      'Really frustrated by tables in @.',
    ],
  },
];

export const REMARKS = [
  'Does @ have a calendar view?',
  'Moving our meeting minutes to @.',
  '@ is holding a webinar on Thursday.',
  'Which plan of @ includes guest accounts?',
  'Comparing @ with two other apps.',
  'There is a @ session at the meetup.',
  'How do you organise folders in @?',
  'Reading the @ changelog.',
];

/** What people say while an update breaks the first product. */
export const INCIDENT = [
  'Sync is broken in @.',
  '@ sync keeps failing, so frustrating.',
  'Terrible sync errors in @.',
  'No sync at all, @ is useless.',
  'Sick of waiting for @ to sync, awful.',
  'The latest update ruined @ sync.',
  'Horrible latest update from @.',
  '@ is a mess after the latest update.',
  'Lost edits in @, I am furious.',
  'Angry about lost edits in @.',
  'Two hours of lost edits. Shame on you, @.',
  'Annoying login loop in @.',
  'Stuck in a login loop, @ is unusable.',
];

// These make the texts differ, since copies of one text count once towards a change.
export const FILLERS = {
  praise: {
    openings: ['', '', '', 'Wow. ', 'Honestly? ', 'I have to say it: ', 'Yes! '],
    endings: ['', '', '', ' Thank you!', ' Well done.', ' So good.', ' Keep it up!'],
  },
  complaint: {
    openings: ['', '', '', 'Ugh. ', 'Seriously? ', 'Not again. ', 'Oh no. ', 'Really? '],
    endings: ['', '', '', ' Anyone else?', ' Is it just me?', ' Come on.', ' Why?'],
  },
  remark: {
    openings: ['', '', '', 'Hey. ', 'Hi all. ', 'Hi! ', 'Hello. '],
    endings: [''],
  },
};
