/** The task keeps the connection that it checked. */
import { delay, Queue, spawn, Timer } from "xs-rtos";

export default function main(): void {
  const sent = new Queue<string>(64, { name: "sent" });
  let connection: { packets: number } | undefined = { packets: 0 };

  new Timer({ name: "hang up", period: 154 }, () => (connection = undefined)).start();

  spawn({ name: "uplink" }, function* () {
    for (let report = 0; report < 10; report++) {
      yield* delay(25);
      const checked = connection;
      if (!checked) continue;
      yield* sent.send(`report ${report}`);
      checked.packets++;
    }
  });
}
