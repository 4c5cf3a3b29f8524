// Keeps a video element supplied with a title. A media element that has failed is dead until it
// gets a new source, so this gives it one, at the same place.

import { MseSource } from "./mse.js";
import { NativeSource } from "./native.js";
import { RequestError, UnsupportedError } from "./receiver.js";

/** @import { Outlook, Title } from "./receiver.js" */

/**
 * A way to play a title.
 * @typedef {object} Source
 * @property {number | undefined} awaited the start of the first segment that it lacks and could not get
 * @property {boolean} hasOtherTracks whether it leaves out subtitles or sound tracks
 * @property {() => Promise<void>} load loads what is needed and has come
 * @property {() => void} seek notes that the video's place has jumped
 * @property {() => void} blame notes that the browser has failed at what it was given
 */

// A way of playing is given up after so many failures with no second of play between them.
const maxFailuresInARow = 6;

export class Supply {
  /** Why the first way of playing was given up, if it was. */
  fault = "";

  /** Whether the last request for a segment failed. */
  isRetrying = false;

  #video;
  #title;
  #onChange;

  /** The ways that are left to try. */
  #ways = [MseSource, NativeSource].filter((way) => way.isAvailable());

  /** @type {Source | undefined} */
  #source;

  /** The source whose load is running. @type {Source | undefined} */
  #loading;

  /** @type {Map<string, number>} */
  #failuresByFile = new Map();
  #failuresInARow = 0;

  /**
   * @param {HTMLVideoElement} video
   * @param {Title} title
   * @param {() => void} onChange is called when the source has been lost
   */
  constructor(video, title, onChange) {
    this.#video = video;
    this.#title = title;
    this.#onChange = onChange;
    if (this.isExhausted) {
      this.fault = "this browser has neither HLS nor Media Source Extensions";
    }
  }

  get source() {
    return this.#source;
  }

  /** Whether no way of playing is left. */
  get isExhausted() {
    return this.#ways.length === 0;
  }

  /** Whether the browser has failed at some segment. */
  get hasMetDamage() {
    return this.#failuresByFile.size > 0;
  }

  /**
   * Gives the video a new source.
   * @param {Outlook} outlook
   */
  open(outlook) {
    const isNative = this.#ways[0] === NativeSource;
    this.#source = isNative ? new NativeSource(this.#video, outlook) : new MseSource(this.#video, this.#title, this.#failuresByFile);
  }

  /** Loads in the background, unless that is already being done. */
  async load() {
    const source = this.#source;
    if (!source || source === this.#loading) {
      return;
    }
    this.#loading = source;
    try {
      await source.load();
      this.isRetrying = false;
    } catch (error) {
      if (error instanceof RequestError) {
        this.isRetrying = true;
      } else if (source === this.#source) {
        this.fail(error);
      }
    }
    if (this.#loading === source) {
      this.#loading = undefined;
    }
  }

  /**
   * Drops the source, and with it the way of playing if that cannot work.
   * @param {unknown} error
   */
  fail(error) {
    this.#source?.blame();
    this.#failuresInARow++;
    const isUnsupported = error instanceof UnsupportedError;
    if (isUnsupported || this.#failuresInARow > maxFailuresInARow) {
      this.fault ||= isUnsupported ? error.message : "this browser fails to decode it";
      this.#ways.shift();
      this.#failuresInARow = 0;
      this.#failuresByFile.clear();
    }
    this.close();
    this.#onChange();
  }

  /** Notes that the title has been playing well. */
  succeed() {
    this.#failuresInARow = 0;
  }

  close() {
    this.#source = undefined;
    this.#video.removeAttribute("src");
    this.#video.load();
  }
}
