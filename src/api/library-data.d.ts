/** The text of `storeLibrary`, which the build writes to dist/lib/library-data.js. */
declare const libraryData: string;
export default libraryData;
