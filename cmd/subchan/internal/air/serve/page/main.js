// Ties the list and the player to the receiver's status, and to the address bar, whose fragment
// names the chosen title.

import { find, setText } from "./dom.js";
import { focusItem, hashOf, onTitleClick, showItems } from "./list.js";
import { Player } from "./player.js";
import { getStatus } from "./receiver.js";
import { noAnswer } from "./state.js";

/** @import { Item, Status } from "./receiver.js" */

const refreshEvery = 1000; // milliseconds

/** @type {Record<Status["signal"], string>} */
const signals = {
  waiting: "Waiting for the broadcast.",
  heard: "",
  silent: "The broadcast is not being heard.",
  over: "",
};

const player = new Player();

/** The last list that came, which stays while the receiver does not answer. @type {Item[]} */
let items = [];

function nameInAddress() {
  try {
    return decodeURIComponent(location.hash.slice(1)) || undefined;
  } catch {
    return undefined; // it was mistyped
  }
}

function followAddress() {
  const name = nameInAddress();
  const before = player.name;
  if (name === undefined) {
    player.stop();
  } else {
    player.choose(name);
  }
  showItems(items, name);
  if (name === undefined && before !== undefined) {
    focusItem(before);
  }
}

async function refresh() {
  const status = await getStatus();
  setTimeout(refresh, refreshEvery);
  items = status?.items ?? items;
  setText(find("#signal", HTMLElement), status ? signals[status.signal] : noAnswer);
  player.setStatus(status);
  showItems(items, player.name);
}

// A link to the fragment that is already there raises no event, so clicks are handled here.
onTitleClick((name) => {
  if (name !== nameInAddress()) {
    history.pushState(null, "", hashOf(name));
  }
  followAddress();
});
addEventListener("hashchange", followAddress);

const first = nameInAddress();
if (first !== undefined) {
  player.resume(first);
}
refresh();
