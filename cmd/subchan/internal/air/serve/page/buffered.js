// What a video element has in its own buffer.

// A video is at its end within so many seconds of its duration.
const endTolerance = 0.01;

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
 * Tells whether a video has played to its end. Firefox sometimes gets there, and then waits for
 * more and never says that it has ended.
 * @param {HTMLVideoElement} video
 */
export function hasEnded(video) {
  return video.ended || (!video.seeking && video.currentTime >= video.duration - endTolerance);
}

/**
 * Tells whether a video lacks what it needs to move on from where it is.
 * @param {HTMLVideoElement} video
 */
export function isStarved(video) {
  return !hasEnded(video) && (video.seeking || video.readyState < HTMLMediaElement.HAVE_FUTURE_DATA);
}
