// The times that a post can have: those whose year has four digits. This file imports nothing, so the page can use it.
export const FIRST_TIME = Date.parse('0001-01-01T00:00:00.000Z');
export const LAST_TIME = Date.parse('9999-12-31T23:59:59.999Z');
