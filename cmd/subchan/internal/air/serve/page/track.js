// One playlist's segments, and the source buffer that they go into.

import { bufferedUntil } from "./buffered.js";
import { UnsupportedError } from "./receiver.js";

/** @import { Segment } from "./playlist.js" */
/** @import { Media } from "./receiver.js" */

// A segment's samples end within so many seconds of where its playlist says.
const endTolerance = 0.3;

export class Track {
  #segments;
  #index = 0;

  /** @type {SourceBuffer | undefined} */
  #buffer;
  #type = "";
  #init = new Uint8Array();

  /** @param {Segment[]} segments */
  constructor(segments) {
    this.#segments = segments;
  }

  /** The segment to load next, unless the last has been loaded. */
  get next() {
    return this.#segments.at(this.#index);
  }

  get length() {
    return this.#segments.at(-1)?.end ?? 0;
  }

  /**
   * Returns the segment that plays at a place, or else the one after it, or else the last.
   * @param {number} place
   */
  segmentAt(place) {
    return this.#segments.find((segment) => segment.end > place) ?? this.#segments[this.#segments.length - 1];
  }

  advance() {
    this.#index++;
  }

  /** Goes back by a segment, and tells whether there was one. */
  retreat() {
    if (this.#index === 0) {
      return false;
    }
    this.#index--;
    return true;
  }

  /**
   * Goes on from the first segment that playing from a place would lack.
   * @param {number} place
   */
  moveTo(place) {
    const end = this.#buffer ? bufferedUntil(this.#buffer.buffered, place) : place;
    this.#index = this.#segments.indexOf(this.segmentAt(end > place ? end + endTolerance : place));
  }

  /**
   * @param {MediaSource} source
   * @param {string} type
   */
  attach(source, type) {
    this.#buffer = source.addSourceBuffer(supported(type));
    this.#type = type;
  }

  /**
   * @param {Media} media
   * @param {number} offset what to add to its times
   */
  async append(media, offset) {
    // A browser that is given an initialisation section drops all up to the next key frame.
    if (media.type !== "" && !isEqual(media.init, this.#init)) {
      await this.#update((buffer) => {
        if (media.type !== this.#type) {
          buffer.changeType(supported(media.type));
        }
        buffer.appendBuffer(media.init);
      });
      this.#type = media.type;
      this.#init = media.init;
    }
    await this.#update((buffer) => {
      if (buffer.timestampOffset !== offset) {
        buffer.timestampOffset = offset;
      }
      buffer.appendBuffer(media.fragments);
    });
  }

  /**
   * Runs an operation on the buffer to its end.
   * @param {(buffer: SourceBuffer) => void} begin
   * @returns {Promise<unknown>}
   */
  #update(begin) {
    const buffer = /** @type {SourceBuffer} */ (this.#buffer);
    return new Promise((resolve, reject) => {
      buffer.onerror = () => reject(new Error("the browser refuses a segment"));
      buffer.onupdateend = resolve;
      begin(buffer);
    });
  }
}

/** @param {string} type */
function supported(type) {
  if (!MediaSource.isTypeSupported(type)) {
    throw new UnsupportedError(`this browser cannot decode ${type}`);
  }
  return type;
}

/**
 * @param {Uint8Array} a
 * @param {Uint8Array} b
 */
const isEqual = (a, b) => a.length === b.length && a.every((byte, i) => byte === b[i]);
