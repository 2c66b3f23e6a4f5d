import Preference from "preference";
import { bootCause, deepSleep, retained } from "xs-rtos";

export default function main(): void {
  const state = retained("state", { wakes: 0 });
  if (bootCause() === "reset" && state.wakes > 5 && !Preference.get("node", "wakes"))
    throw new Error("the count is lost");
  Preference.set("node", "wakes", ++state.wakes);
  deepSleep({ ms: 60_000 });
}
