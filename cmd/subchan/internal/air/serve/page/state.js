// The player's states, and what it says in each. A state is worked out afresh from the receiver's
// answer and the video's own, so none can be left over from what happened before.

import { clock, moment } from "./format.js";

/** @import { Item, Outlook, Status } from "./receiver.js" */
/** @import { Viewing } from "./viewing.js" */

/**
 * @typedef {object} State
 * @property {"waiting" | "playing" | "paused" | "held-up" | "ended" | "gone" | "unplayable"} name
 * @property {string} reason
 * @property {string} [countdown] when the picture will move, if that is known
 */

export const noAnswer = "The receiver does not answer.";

/** Why a place cannot be played yet. @type {Record<Exclude<Outlook["prospect"], "ready" | "never">, string>} */
const delays = {
  joining: "The receiver is tuning in to the title.",
  scheduled: "This part has yet to come round in the broadcast.",
  missed: "Some of this part was missed, and will be sent again.",
  behind: "Another title is taking all that the receiver's link can carry.",
  unheard: "The broadcast is not being heard. The title can go on once the signal is back.",
  full: "The receiver has no room for this part. Its --quota is taken up, or too small.",
};

/**
 * Returns the state of a title that is being viewed.
 * @param {Viewing} viewing
 * @param {Item[]} versions those of the title that are listed
 * @returns {State}
 */
export function stateOfViewing(viewing, versions) {
  const { outlook, supply } = viewing;
  if (supply.isExhausted) {
    return { name: "unplayable", reason: `This page cannot play the title: ${supply.fault}. Please ${openElsewhere(viewing)}.` };
  }
  if (viewing.hasEnded) {
    return { name: "ended", reason: "The title has ended." };
  }
  if (!viewing.isStarved) {
    return viewing.isPaused ? { name: "paused", reason: "Paused." } : { name: "playing", reason: "Playing." };
  }
  const name = viewing.hasBegun ? "held-up" : "waiting";
  if (outlook === null) {
    return { name, reason: `${noAnswer} The title can go on once it does.` };
  }
  if (outlook === undefined || outlook.prospect === "ready" || outlook.ready_in_seconds === 0) {
    return { name, reason: supply.isRetrying ? "A segment failed to load, and is being tried again." : "Loading." };
  }
  if (outlook.prospect === "never") {
    return stateOfAbsent(versions, "This title has left the air, and this part of it is not here.");
  }
  const left = outlook.ready_in_seconds === undefined ? undefined : clock(Math.ceil(outlook.ready_in_seconds));
  if (outlook.prospect === "scheduled" && name === "waiting" && viewing.place === 0) {
    return { name, reason: "The beginning is on its way.", countdown: left && `Starts in ${left}.` };
  }
  return { name, reason: delays[outlook.prospect], countdown: left && `It can go on within ${left}.` };
}

/**
 * Returns the state of a title that was chosen, but that has no version to view.
 * @param {Status | undefined} status
 * @param {Item[]} versions
 * @returns {State}
 */
export function stateOfChoice(status, versions) {
  if (!status) {
    return { name: "waiting", reason: noAnswer };
  }
  if (status.signal === "waiting") {
    return { name: "waiting", reason: "The broadcast has not been heard yet." };
  }
  const isLeaving = versions.some((version) => version.state === "leaving");
  return stateOfAbsent(versions, isLeaving ? "This title is leaving the air, and takes no new viewers." : "No such title is on the air.");
}

/**
 * @param {Item[]} versions
 * @param {string} reason what to say unless a version is to come
 * @returns {State}
 */
function stateOfAbsent(versions, reason) {
  const start = versions.find((version) => version.state === "coming")?.start;
  return start ? { name: "waiting", reason: `This title comes on the air at ${moment(start)}.` } : { name: "gone", reason };
}

/**
 * Returns what else the viewer should know, whatever the state.
 * @param {Viewing} viewing
 * @param {Item[]} versions
 */
export function noticesOf(viewing, versions) {
  const notices = [];
  const own = versions.find((version) => version.tsi === viewing.title.tsi);
  if (viewing.refused !== undefined) {
    notices.push(`You cannot go to ${clock(viewing.refused)}: that part is not here, and will not be sent again.`);
  }
  if (own?.end) {
    notices.push(`This version leaves the air at ${moment(own.end)}.`);
  }
  if (versions.some((version) => version !== own && version.state === "on-air")) {
    notices.push("A new version is on the air. Choose it in the list to start it.");
  }
  if (viewing.isSilenced) {
    notices.push("The browser has turned the sound off, since the page has not been clicked.");
  }
  if (viewing.supply.hasMetDamage) {
    notices.push("Part of this title is damaged, and is left out if it cannot be played.");
  }
  if (viewing.supply.fault && !viewing.supply.isExhausted) {
    notices.push(`The title is left to the browser's own player, since ${viewing.supply.fault}.`);
    notices.push(`If the picture or the sound is missing, ${openElsewhere(viewing)}.`);
  }
  if (viewing.supply.source?.hasOtherTracks) {
    notices.push(`For its subtitles or other sound tracks, ${openElsewhere(viewing)}.`);
  }
  return notices;
}

/** @param {Viewing} viewing */
function openElsewhere({ outlook }) {
  const address = outlook ? new URL(outlook.playlist, location.href) : "its playlist";
  return `open ${address} in a player such as ffplay`;
}

/**
 * Returns how far the viewer can seek without waiting.
 * @param {Viewing} viewing
 */
export function rangeOf({ outlook, supply }) {
  const from = Math.ceil(outlook?.seek_from_seconds ?? 0);
  const to = Math.floor(outlook?.seek_to_seconds ?? 0);
  return supply.source && from < to ? `You can seek from ${clock(from)} to ${clock(to)} without waiting.` : "";
}
