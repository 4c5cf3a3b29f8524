// The player: which version of the chosen title is viewed, and what is shown of it.

import { loadBookmark, saveBookmark } from "./bookmarks.js";
import { find, setAttribute, setText } from "./dom.js";
import { noticesOf, rangeOf, stateOfChoice, stateOfViewing } from "./state.js";
import { Viewing } from "./viewing.js";

/** @import { Bookmark } from "./bookmarks.js" */
/** @import { Status, Title } from "./receiver.js" */

// A viewer is told of a replacement for so many seconds of the new version.
const replacedNoticeLasts = 30;

export class Player {
  /** The name of the chosen title. @type {string | undefined} */
  name;

  #section = find("#player", HTMLElement);
  #video = find("video", HTMLVideoElement);
  #unmute = find("#unmute", HTMLButtonElement);
  #restart = find("#restart", HTMLButtonElement);

  /** The receiver's last status. @type {Status | undefined} */
  #status;

  /** @type {Viewing | undefined} */
  #viewing;

  /** Whether the viewing began by itself, in place of one of another version. */
  #wasReplaced = false;

  constructor() {
    this.#unmute.onclick = () => {
      this.#video.muted = false;
      this.#video.focus();
    };
    this.#restart.onclick = () => {
      if (this.#viewing) {
        this.#view({ title: this.#viewing.title, place: 0, isPaused: false });
      }
      this.#video.focus();
    };
    addEventListener("pagehide", () => this.#mark());
  }

  /**
   * Starts the version of a title that is on the air, or goes on with it.
   * @param {string} name
   */
  choose(name) {
    const viewing = this.#viewing;
    const current = this.#current(name);
    if (viewing?.title.name === name && !viewing.hasEnded && !viewing.supply.isExhausted && (!current || current.tsi === viewing.title.tsi)) {
      viewing.play();
    } else {
      this.stop();
      this.name = name;
      this.#update();
    }
    this.#section.scrollIntoView({ block: "nearest" });
    this.#video.focus({ preventScroll: true });
  }

  /**
   * Goes on as before a reload, even with a version that takes no new viewers.
   * @param {string} name
   */
  resume(name) {
    this.name = name;
    const bookmark = loadBookmark(name);
    if (bookmark) {
      this.#view(bookmark);
    }
  }

  stop() {
    this.#mark();
    this.#viewing?.close();
    this.#viewing = undefined;
    this.name = undefined;
    this.#wasReplaced = false;
    this.#section.hidden = true;
  }

  /** @param {Status | undefined} status */
  setStatus(status) {
    this.#status = status;
    this.#update();
  }

  /** @param {string | undefined} name */
  #versions(name) {
    return this.#status?.items.filter((item) => item.title && item.name === name) ?? [];
  }

  /** @param {string | undefined} name */
  #current(name) {
    return this.#versions(name).find((item) => item.state === "on-air");
  }

  /** @param {Bookmark} from */
  #view(from) {
    this.#viewing?.close();
    this.#viewing = new Viewing(this.#video, from.title, from, () => this.#update());
  }

  #mark() {
    if (this.#viewing) {
      const { title, place, isPaused, hasEnded } = this.#viewing;
      saveBookmark(title.name, hasEnded ? undefined : { title, place, isPaused });
    }
  }

  /** Takes up the version that is on the air, if there is no viewing that can go on. */
  #update() {
    if (this.name === undefined) {
      return;
    }
    this.#mark();
    const viewing = this.#viewing;
    const current = this.#current(this.name);
    const isStuck = viewing?.isStarved && viewing.outlook?.prospect === "never";
    if (current && (!viewing || (isStuck && current.tsi !== viewing.title.tsi))) {
      const title = { name: current.name, tsi: current.tsi, version: current.version };
      const bookmark = loadBookmark(this.name);
      const place = bookmark && hasSameContents(bookmark.title, title) ? bookmark.place : 0;
      this.#wasReplaced = viewing !== undefined && viewing.place !== place;
      this.#view({ title, place, isPaused: viewing?.isPaused ?? false });
    }
    this.#show(this.name);
  }

  /** @param {string} name */
  #show(name) {
    const viewing = this.#viewing;
    const versions = this.#versions(name);
    const state = viewing ? stateOfViewing(viewing, versions) : stateOfChoice(this.#status, versions);
    const notices = viewing ? noticesOf(viewing, versions) : [];
    if (this.#wasReplaced && viewing && viewing.place < replacedNoticeLasts) {
      notices.push("The title was replaced, so this is the new version, from its beginning.");
    }
    setAttribute(this.#section, "hidden", undefined);
    setAttribute(this.#section, "data-state", state.name);
    setText(find("#title", HTMLElement), name);
    setText(find("#reason", HTMLElement), state.reason);
    setText(find("#countdown", HTMLElement), state.countdown ?? "");
    setText(find("#notice", HTMLElement), notices.join(" "));
    setText(find("#range", HTMLElement), viewing ? rangeOf(viewing) : "");
    this.#unmute.toggleAttribute("hidden", !viewing?.isSilenced);
    // The video's own controls cannot seek until it has something to show.
    this.#restart.toggleAttribute("hidden", !(state.name === "waiting" && viewing && viewing.place > 0));
  }
}

/**
 * Tells whether a place in one version of a title is the same place in another.
 * @param {Title} a
 * @param {Title} b
 */
const hasSameContents = (a, b) => (a.version ? a.version === b.version : a.tsi === b.tsi);
