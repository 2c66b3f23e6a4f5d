/** The global `device`: the provider, and what the network's manifests add to a copy of it. */
import { currentTarget } from "../devices/current.js";
import { providerFor } from "./builtin.js";
import { liveView } from "./live-view.js";
import network from "./network/device-network.js";

const networked = new WeakMap<object, object>();

export default liveView(() => {
  const target = currentTarget();
  const provider = providerFor(target);
  if (target?.chip.hasWiFi === false) return provider;
  if (!networked.has(provider)) networked.set(provider, Object.freeze({ ...provider, network }));
  return networked.get(provider)!;
});
