// One viewer's way through one version of a title. A single loop tells the receiver where the
// viewer is, and acts on its answer. The video's events only make the next turn come sooner, so
// nothing depends on their order, and a turn that fails is mended by the next.

import { bufferedUntil, hasEnded, isStarved } from "./buffered.js";
import { getOutlook } from "./receiver.js";
import { Supply } from "./source.js";

/** @import { Outlook, Title } from "./receiver.js" */

// A turn comes every so many milliseconds, and sooner once the buffer is under lowBuffer seconds.
const slowTurn = 1000;
const quickTurn = 200;
const lowBuffer = 4;

// A browser stops within so many seconds of the segment that it lacks.
const stopsWithin = 2;

export class Viewing {
  title;

  /** The receiver's last answer, or null if it gave none. @type {Outlook | null | undefined} */
  outlook;

  /** Whether the picture has moved, and whether the viewer wants it to stand still. */
  hasBegun = false;
  isPaused;

  /** Whether the browser would play only without sound. */
  isSilenced = false;

  /** The place of the last seek, if that was refused. @type {number | undefined} */
  refused;

  #video;
  #supply;
  #onChange;
  #stop = new AbortController();

  /** The place, and where the video last stood before a seek. */
  #place;
  #settled;

  /** The place at which the source was opened. */
  #opened = 0;

  /** Ends the loop's sleep, or keeps it from beginning. */
  #wake = () => {};

  /**
   * @param {HTMLVideoElement} video
   * @param {Title} title
   * @param {{place: number, isPaused: boolean}} from
   * @param {() => void} onChange
   */
  constructor(video, title, from, onChange) {
    this.title = title;
    this.isPaused = from.isPaused;
    this.#video = video;
    this.#place = from.place;
    this.#settled = from.place;
    this.#onChange = onChange;
    this.#supply = new Supply(video, title, () => this.#wake());
    this.#listen();
    this.#run();
  }

  get place() {
    return this.#isAtPlace ? this.#video.currentTime : this.#place;
  }

  /** Whether the video's own time can be believed. One that has lost its source is at 0. */
  get #isAtPlace() {
    return this.#video.readyState > HTMLMediaElement.HAVE_NOTHING && !this.#video.seeking;
  }

  get hasEnded() {
    return hasEnded(this.#video);
  }

  get isStarved() {
    return isStarved(this.#video);
  }

  /** @returns {Pick<Supply, "fault" | "isExhausted" | "isRetrying" | "hasMetDamage" | "source">} */
  get supply() {
    return this.#supply;
  }

  /** Plays on. A browser may allow that only without sound, until the page has been clicked. */
  async play() {
    this.isPaused = false;
    if (!this.#supply.source || (await this.#tryToPlay())) {
      return;
    }
    this.#video.muted = true;
    this.isSilenced = true;
    if (!(await this.#tryToPlay())) {
      this.#video.muted = false;
      this.isPaused = true;
    }
    this.#wake();
  }

  close() {
    this.#stop.abort();
    this.#supply.close();
    this.#wake();
  }

  /** Tells whether the browser allows it. Any other failure comes as an event too. */
  #tryToPlay() {
    return this.#video.play().then(
      () => true,
      (error) => error.name !== "NotAllowedError",
    );
  }

  #listen() {
    const video = this.#video;
    /** @type {(type: keyof HTMLMediaElementEventMap, handle: () => void) => void} */
    const on = (type, handle) => video.addEventListener(type, handle, { signal: this.#stop.signal });
    on("timeupdate", () => this.#notePlace());
    on("seeking", () => this.#noteSeek());
    on("playing", () => (this.hasBegun = true));
    on("play", () => (this.isPaused = false));
    on("pause", () => (this.isPaused ||= !video.error));
    on("volumechange", () => (this.isSilenced &&= video.muted));
    on("error", () => this.#supply.fail(video.error));
    for (const type of /** @type {const} */ (["seeking", "seeked", "waiting", "canplay", "playing", "pause", "ended", "volumechange"])) {
      on(type, () => this.#wake());
    }
  }

  #notePlace() {
    if (!this.#isAtPlace) {
      return;
    }
    this.#place = this.#video.currentTime;
    this.#settled = this.#place;
    if (this.#place > this.#opened + 1) {
      this.#supply.succeed();
    }
  }

  #noteSeek() {
    this.#place = this.#video.currentTime;
    this.#supply.source?.seek();
    if (Math.abs(this.#place - this.#settled) > 1) {
      this.refused = undefined;
    }
  }

  async #run() {
    while (!this.#stop.signal.aborted) {
      const woken = new Promise((resolve) => (this.#wake = () => resolve(undefined)));
      const needed = this.#needed();
      const outlook = await getOutlook(this.title, needed);
      if (this.#stop.signal.aborted) {
        return;
      }
      if (Math.abs(this.#needed() - needed) > stopsWithin) {
        continue; // the answer is about a place that the viewer has left
      }
      this.outlook = outlook ?? null;
      if (outlook) {
        this.#act(outlook);
      }
      this.#onChange();
      const timer = setTimeout(this.#wake, this.#delay());
      await woken;
      clearTimeout(timer);
    }
  }

  /** Returns the place that decides whether the picture can move. */
  #needed() {
    const awaited = this.#supply.source?.awaited ?? Infinity;
    return this.isStarved && awaited < this.#place + stopsWithin ? awaited : this.#place;
  }

  /** @param {Outlook} outlook */
  #act(outlook) {
    const video = this.#video;
    if (this.hasEnded && !video.ended) {
      video.pause(); // as a browser does that knows of the end
    }
    const isBuffered = bufferedUntil(video.buffered, this.#place) > this.#place;
    if (outlook.prospect === "never" && video.seeking && !isBuffered && Math.abs(this.#place - this.#settled) > 1) {
      this.refused = this.#place;
      video.currentTime = this.#settled;
      return;
    }
    // A seek shows what is here at once. A video that has run dry waits until it can go on for
    // a while, so that it does not stop and start with each segment.
    const mayLoad = outlook.prospect === "ready" || (video.seeking ? outlook.held : !this.isStarved);
    if (!mayLoad || this.#supply.isExhausted) {
      return;
    }
    if (!this.#supply.source) {
      this.#supply.open(outlook);
      this.#opened = this.#place;
      video.currentTime = this.#place;
      if (!this.isPaused) {
        this.play();
      }
    }
    this.#supply.load();
  }

  #delay() {
    const buffered = bufferedUntil(this.#video.buffered, this.#place) - this.#place;
    const usual = buffered < lowBuffer && !this.hasEnded && !this.#supply.isExhausted ? quickTurn : slowTurn;
    return Math.min(usual, 1000 * (this.outlook?.ready_in_seconds || Infinity));
  }
}
