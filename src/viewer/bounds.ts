/** A tab that holds much more than this is ended by the browser. */
export const MOST_FILE_BYTES = 2 ** 30;
/** Of live traffic, in the server and in the page alike. */
export const LIVE_BYTES = 2 ** 27;
export const LIVE_FRAMES = 100_000;
