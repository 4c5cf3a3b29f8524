// Plays a title through Media Source Extensions, which start on one segment and leave the page
// in charge of every request.

import { isStarved, stretchesOf } from "./buffered.js";
import { getProgramme } from "./playlist.js";
import { DamagedError, getMedia, UnsupportedError } from "./receiver.js";
import { Track } from "./track.js";

/** @import { Segment } from "./playlist.js" */
/** @import { Media, Title } from "./receiver.js" */
/** @import { Source } from "./source.js" */

// So many seconds are loaded ahead. The browser frees what is behind when it needs the room.
const ahead = 30;

// A segment whose own clock is within so many seconds of its playlist's needs no new offset.
const clockTolerance = 0.5;

// A segment is left out once the browser has failed at it so many times.
const maxFailures = 2;

/** @implements {Source} */
export class MseSource {
  /** @type {number | undefined} */
  awaited;
  hasOtherTracks = false;

  #video;
  #title;
  #failures;
  #source = new MediaSource();
  #opened = new Promise((resolve) => this.#source.addEventListener("sourceopen", resolve, { once: true }));

  /** @type {Track[]} */
  #tracks = [];

  /** The offsets from the segments' clocks to the playlist's. @type {number[]} */
  #offsets = [];

  /** The segment that the browser is being given. @type {Segment | undefined} */
  #appending;

  /** The place that the tracks were last moved to, unless the video is known to have left it. @type {number | undefined} */
  #from;

  static isAvailable = () => "MediaSource" in window;

  /**
   * @param {HTMLVideoElement} video
   * @param {Title} title
   * @param {Map<string, number>} failures by file, which outlast this source
   */
  constructor(video, title, failures) {
    this.#video = video;
    this.#title = title;
    this.#failures = failures;
    video.src = URL.createObjectURL(this.#source);
    const url = video.src;
    this.#opened.then(() => URL.revokeObjectURL(url));
  }

  seek() {
    this.#from = undefined;
    this.awaited = undefined;
  }

  blame() {
    const segment = this.#appending ?? this.#tracks.at(0)?.segmentAt(this.#video.currentTime);
    if (segment) {
      this.#failures.set(segment.file, (this.#failures.get(segment.file) ?? 0) + 1);
    }
  }

  async load() {
    if (this.#tracks.length === 0 && !(await this.#open())) {
      return;
    }
    while (await this.#loadNext()) {
      // Each turn loads one segment.
    }
    this.#skipHole();
  }

  /** Makes the tracks, and tells whether enough has come for that. */
  async #open() {
    const programme = await getProgramme(this.#title);
    if (!programme) {
      return false;
    }
    const tracks = programme.tracks.map((segments) => new Track(segments));
    const place = this.#video.currentTime;
    this.#from = place;
    tracks.forEach((track) => track.moveTo(place));
    const types = await Promise.all(tracks.map((track) => this.#typeOf(track)));
    if (!types.every((type) => type !== undefined)) {
      return false;
    }
    // A browser takes no more buffers once one has data, so all are made first.
    await this.#opened;
    this.#source.duration = Math.max(...tracks.map((track) => track.length));
    tracks.forEach((track, i) => track.attach(this.#source, types[i]));
    this.#tracks = tracks;
    this.hasOtherTracks = programme.hasOtherTracks;
    return true;
  }

  /**
   * Moves a track to the nearest segment that can be played first, and returns that one's type.
   * @param {Track} track
   */
  async #typeOf(track) {
    let hasTriedEarlier = false;
    while (track.next) {
      const media = await this.#get(track.next, "HEAD");
      if (media === undefined) {
        this.awaited = track.next.start;
        return undefined;
      }
      if (media?.type) {
        return media.type;
      }
      hasTriedEarlier ||= !track.retreat();
      if (hasTriedEarlier) {
        track.advance();
      }
    }
    throw new UnsupportedError("none of its segments can be read");
  }

  /**
   * Returns a segment's media, undefined if it has yet to come, or null if it is left out.
   * @param {Segment} segment
   * @param {"GET" | "HEAD"} method
   */
  async #get(segment, method) {
    if ((this.#failures.get(segment.file) ?? 0) >= maxFailures) {
      return null;
    }
    try {
      return await getMedia(this.#title, segment, method);
    } catch (error) {
      if (!(error instanceof DamagedError)) {
        throw error;
      }
      this.#failures.set(segment.file, maxFailures);
      return null;
    }
  }

  /** Whether there has been a seek, even one whose event has yet to come. */
  get #hasMoved() {
    return this.#from === undefined || (this.#video.seeking && this.#video.currentTime !== this.#from);
  }

  /** The track whose next segment is the earliest. */
  get #hindmost() {
    return this.#tracks.reduce((a, b) => ((b.next?.start ?? Infinity) < (a.next?.start ?? Infinity) ? b : a));
  }

  /** Loads the segment that is needed soonest, and tells whether to go on to another. */
  async #loadNext() {
    if (this.#hasMoved) {
      this.#from = this.#video.currentTime;
      this.#tracks.forEach((track) => track.moveTo(this.#video.currentTime));
    }
    const track = this.#hindmost;
    const segment = track.next;
    if (!segment) {
      if (this.#source.readyState === "open") {
        this.#source.endOfStream();
      }
      return false;
    }
    if (segment.start > this.#video.currentTime + ahead && !isStarved(this.#video)) {
      return false;
    }
    const media = await this.#get(segment, "GET");
    if (this.#hasMoved) {
      return true;
    }
    this.awaited = media === undefined ? segment.start : undefined;
    if (media === undefined || (media && !(await this.#append(track, segment, media)))) {
      return false;
    }
    track.advance();
    this.#skipHole();
    return segment.end < this.#video.currentTime + ahead;
  }

  /**
   * Gives the browser a segment, and tells whether it had room.
   * @param {Track} track
   * @param {Segment} segment
   * @param {Media} media
   */
  async #append(track, segment, media) {
    this.#appending = segment;
    try {
      await track.append(media, this.#offsetOf(segment, media));
    } catch (error) {
      if (!(error instanceof DOMException && error.name === "QuotaExceededError")) {
        throw error;
      }
      this.#appending = undefined;
      return false;
    }
    this.#appending = undefined;
    return true;
  }

  /**
   * Returns what moves a segment to its place in the playlist. Segments on one clock share an
   * offset, which keeps them seamless and the sound in step. A clock that jumps gets a new one.
   * @param {Segment} segment
   * @param {Media} media
   */
  #offsetOf(segment, media) {
    const exact = segment.start - media.start;
    // A browser drops what would be shown before 0, and with a key frame all that depends on it.
    const shared = this.#offsets.find((offset) => Math.abs(offset - exact) < clockTolerance && media.start + offset >= 0);
    if (shared === undefined) {
      this.#offsets.push(exact);
    }
    return shared ?? exact;
  }

  /** Steps over a stretch that nothing will fill, at which a browser would wait for ever. */
  #skipHole() {
    const place = this.#video.currentTime;
    if (!isStarved(this.#video) || this.#hasMoved) {
      return;
    }
    const stretches = stretchesOf(this.#video.buffered);
    const after = stretches.find(({ start }) => start > place);
    const isNearEnd = !stretches.some(({ start, end }) => start <= place && place < end - clockTolerance);
    if (after && isNearEnd && after.start < (this.#hindmost.next?.start ?? Infinity)) {
      this.#video.currentTime = after.start + 0.01;
    }
  }
}
