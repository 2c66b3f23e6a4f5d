// Takes the place of the SDK's "setup/network" in a build. Given `ssid`, that one tries once, and calls `main` only
// after it has succeeded. This one keeps the chip on the network until the firmware itself joins or leaves one.
// hosts/world/network/boot-join.ts is its model.
/* global native */
import WiFi from "embedded:network/interface/wifi";
import config from "mc/config";
import SNTP from "sntp";
import Time from "time";
import Timer from "timer";

const turnOff = native("xs_rtos_radio_off");
const countOrders = native("xs_rtos_radio_orders");

// Values of the interface's `connection`.
const DISCONNECTED = 200;
const HAS_ADDRESS = 500;

// In ms.
const LONGEST_BEFORE_MAIN = 15_000;
const ATTEMPT = 30_000;
const FIRST_PAUSE = 1000;
const LONGEST_PAUSE = 30_000;
const CLOCK_PAUSE = 60_000;

const SECONDS_BEFORE_1970 = 2_208_988_800;

// As `isClockSet` in src/net/clock.ts.
const isClockSet = () => Date.now() >= 1_577_836_800_000;

// The SDK's client takes the time of a server that says it has none, and reads a blank one as 2036. The clock would then
// pass for set, and nothing would mend it. This one closes at the first reply, or at the latest after 25 s.
class TimeClient extends SNTP {
  constructor(host, done) {
    super({ host }, (message) => void (message === SNTP.error && done()));
    this.done = done;
  }

  callback(message, count) {
    if (message !== SNTP.readable || !count) return;
    const reply = new DataView(this.read(ArrayBuffer));
    this.close();
    if (count >= 48 && knowsTime(reply) && !isClockSet()) Time.set((reply.getUint32(40) - SECONDS_BEFORE_1970) >>> 0);
    this.done();
  }
}

// From a server that is synchronized and has a stratum, and not blank. See src/net/sntp-codec.ts.
function knowsTime(reply) {
  const head = reply.getUint8(0);
  const stratum = reply.getUint8(1);
  return (head & 7) === 4 && head >> 6 !== 3 && stratum > 0 && stratum < 16 && reply.getUint32(40) > 0;
}

class BootJoin {
  wifi;
  timer;
  pause = FIRST_PAUSE;
  // The count after our own last order to the driver. Any other means that the firmware has taken over.
  orders = countOrders();

  constructor(done) {
    this.done = done;
    this.deadline = Timer.set(() => this.letMainRun(), LONGEST_BEFORE_MAIN);
  }

  letMainRun() {
    const { done } = this;
    if (!done) return;
    Timer.clear(this.deadline);
    this.done = this.deadline = undefined;
    done();
  }

  attempt() {
    const { ssid: SSID, password } = config;
    this.after(ATTEMPT, this.retry);
    try {
      this.wifi = new WiFi({ onChanged: (property) => property === "connection" && this.ifInCharge(this.changed) });
      this.wifi.connect(password ? { SSID, password, secure: true } : { SSID });
      this.orders = countOrders();
    } catch {
      this.retry();
    }
  }

  changed() {
    const { connection } = this.wifi;
    if (connection <= DISCONNECTED) return this.retry();
    if (connection < HAS_ADDRESS) return;
    this.pause = FIRST_PAUSE;
    this.askTime();
  }

  retry() {
    this.close();
    turnOff();
    this.orders = countOrders();
    this.after(this.pause, this.attempt);
    this.pause = Math.min(2 * this.pause, LONGEST_PAUSE);
    this.letMainRun();
  }

  askTime() {
    this.cancel();
    if (!config.sntp || isClockSet()) return this.letMainRun();
    this.after(CLOCK_PAUSE, this.askTime);
    try {
      new TimeClient(config.sntp, () => this.letMainRun());
    } catch {
      this.letMainRun();
    }
  }

  ifInCharge(method) {
    if (this.orders === countOrders()) method.call(this);
    else this.close();
  }

  after(ms, method) {
    this.cancel();
    this.timer = Timer.set(() => {
      this.timer = undefined;
      this.ifInCharge(method);
    }, ms);
  }

  cancel() {
    Timer.clear(this.timer);
    this.timer = undefined;
  }

  close() {
    this.cancel();
    this.wifi?.close();
    this.wifi = undefined;
  }
}

export default function (done) {
  if (config.ssid) new BootJoin(done).attempt();
  else done();
}
