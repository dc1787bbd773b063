// A post's time must have a year of four digits. This file imports nothing, so that the dashboard can use it.
export const FIRST_TIME = Date.parse('0001-01-01T00:00:00.000Z');
export const LAST_TIME = Date.parse('9999-12-31T23:59:59.999Z');
