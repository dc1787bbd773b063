// Made-up posts about an online shop.

export const REFUNDS = [
  'Still no refund after three weeks, this is the worst',
  'They promised a refund on Monday and nothing came',
  'I was never refunded. Terrible',
  'How hard can a refund be?',
  'My refund is nowhere to be seen',
  'Refunds take forever with these people',
  'Not refunded yet, so angry',
  'Asked to be reimbursed and got nothing',
  'Two hours of asking for my refund, awful',
  'No reimbursement for me, apparently',
  'The refund they owe me has not come',
  'Ridiculous that refunds are refused',
];

export const DELIVERY = [
  'The delivery never came',
  'Worst delivery ever, my parcel was left outside',
  'My parcel was delivered next door again',
  'Delivery was meant to be yesterday',
  'The courier threw my parcel',
  'Shipping took a month, awful',
  'Nothing was delivered today either',
  'Horrible courier, no delivery',
  'The parcel is gone and nobody cares',
  'Hate how their shipping goes',
];

export const PRAISE = [
  'Love the fabric, thank you',
  'Great cotton, amazing',
  'The fabric is wonderful',
  'Thanks, such nice fabrics',
  'Best cotton I have had, awesome',
  'Really happy with this fabric',
];
