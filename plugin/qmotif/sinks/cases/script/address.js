// The address holds all state, so reloading, Back and a copied link show the same view.

const OF_THE_LIST = /^(q|typology|show|rings\..*)$/;

function parameters() {
  // Earlier releases linked to #ring-3.
  return new URLSearchParams(location.hash.slice(1).replace(/^ring-(\d+)$/, "ring=$1"));
}

export function stateOf(key) {
  return parameters().get(key) ?? "";
}

function changed(state, changes) {
  for (const [key, value] of Object.entries(changes)) {
    if (value === undefined || value === null || value === "") state.delete(key);
    else state.set(key, value);
  }
  return `#${state}`;
}

/** This view, with some changes. */
export function addressWith(changes) {
  return changed(parameters(), changes);
}

/** Another view. Only the list's search and order come along, for the way back. */
export function addressOf(view) {
  const kept = [...parameters()].filter(([key]) => OF_THE_LIST.test(key));
  return changed(new URLSearchParams(kept), view);
}

/** What is typed into one `field` without a break is one step for Back. */
export function remember(address, field = null) {
  if (field && history.state?.field === field) history.replaceState({ field }, "", address);
  else history.pushState({ field }, "", address);
}
