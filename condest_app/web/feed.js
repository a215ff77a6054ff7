// Hands Python's latest data to Explore's instrument, which may be mounted before or after this.

export const FED = "condest:fed";

/** Each component has its own copy of this module, so they meet on the window. */
export const mailbox = /** @type {{ condestFeed?: unknown }} */ (window);

/** @param {{ data: unknown }} mounting */
export function mount({ data }) {
  mailbox.condestFeed = data;
  dispatchEvent(new Event(FED));
  return () => {
    if (mailbox.condestFeed === data) delete mailbox.condestFeed;
  };
}
