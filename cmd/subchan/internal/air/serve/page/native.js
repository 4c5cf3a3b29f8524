// Leaves a title to the browser's own player of HLS, where there is one. That serves a browser
// with no Media Source Extensions, and a title that they cannot play.

/** @import { Outlook } from "./receiver.js" */
/** @import { Source } from "./source.js" */

// Such a player stops at most so many seconds before the segment that it lacks.
const stopsShort = 0.5;

/** @implements {Source} */
export class NativeSource {
  hasOtherTracks = false;
  #video;

  static isAvailable = () => document.createElement("video").canPlayType("application/vnd.apple.mpegurl") !== "";

  /**
   * @param {HTMLVideoElement} video
   * @param {Outlook} outlook
   */
  constructor(video, outlook) {
    this.#video = video;
    video.src = outlook.playlist;
  }

  get awaited() {
    return this.#video.seeking || this.#video.played.length === 0 ? undefined : this.#video.currentTime + stopsShort;
  }

  // The browser does all of these itself.
  seek() {}
  blame() {}
  async load() {}
}
