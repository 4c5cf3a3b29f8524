// What a video element has in its own buffer.

/**
 * @param {TimeRanges} ranges
 * @returns {{start: number, end: number}[]}
 */
export function stretchesOf(ranges) {
  return Array.from({ length: ranges.length }, (_, i) => ({ start: ranges.start(i), end: ranges.end(i) }));
}

/**
 * Returns the end of the stretch that has a place, or the place itself if none has.
 * @param {TimeRanges} ranges
 * @param {number} place
 */
export function bufferedUntil(ranges, place) {
  return stretchesOf(ranges).find(({ start, end }) => start <= place && place < end)?.end ?? place;
}

/**
 * Tells whether a video lacks what it needs to move on from where it is.
 * @param {HTMLVideoElement} video
 */
export function isStarved(video) {
  return !video.ended && (video.seeking || video.readyState < HTMLMediaElement.HAVE_FUTURE_DATA);
}
