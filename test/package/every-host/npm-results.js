/** Uses of ten packages from npm. Plain Node can run this file as it is, and so says what is right. */
import { decode, encode } from "@msgpack/msgpack";
import Big from "big.js";
import dayjs from "dayjs";
import utc from "dayjs/plugin/utc.js";
import Denque from "denque";
import EventEmitter from "eventemitter3";
import Fraction from "fraction.js";
import KalmanFilter from "kalmanjs";
import semver from "semver";
import SemVer from "semver/classes/semver.js";
import { linearRegression, median, quantile, standardDeviation } from "simple-statistics";
import * as v from "valibot";

function thrownBy(action) {
  try {
    return `nothing, but gave ${action()}`;
  } catch (error) {
    return error.message;
  }
}

const READINGS = [21.5, 22, 19.25, 30, 21, 20.5];

const USES = {
  "big.js": () => [
    `${new Big("0.1").plus("0.2")}`,
    new Big(2).sqrt().toFixed(12),
    +new Big(7),
    thrownBy(() => Big("x")),
  ],
  "fraction.js": () => [
    "" + new Fraction(1, 3).add(1, 6),
    new Fraction("0.(142857)").toFraction(),
    new Fraction(3, 4) * 4,
    thrownBy(() => new Fraction(1, 0)),
  ],
  semver: () => [
    semver.satisfies("1.4.2", "^1.2 || >=3"),
    semver.maxSatisfying(["1.0.0", "1.9.1", "2.0.0-rc.1"], "<2"),
    `${semver.coerce("v3.1")}`,
    semver.parse("1.0.0") instanceof SemVer,
    thrownBy(() => new SemVer("one")),
  ],
  dayjs() {
    dayjs.extend(utc);
    const day = dayjs.utc("2024-02-28T23:30:00Z");
    return [day.add(1, "day").format("ddd D MMM YYYY HH:mm"), day.endOf("month") - day, day, dayjs.utc("no").isValid()];
  },
  valibot() {
    const schema = v.object({ id: v.pipe(v.string(), v.minLength(2)), level: v.optional(v.number(), 3) });
    const { issues } = v.safeParse(schema, { id: "a", level: "high" });
    return [v.parse(schema, { id: "ab" }), issues.map(({ message }) => message), thrownBy(() => v.parse(schema, 1))];
  },
  eventemitter3() {
    const heard = [];
    const emitter = new EventEmitter().once("edge", (pin) => heard.push(`once ${pin}`));
    emitter.on("edge", (pin) => heard.push(`on ${pin}`)).on("toString", () => heard.push("toString"));
    return [emitter.emit("edge", 4), emitter.emit("edge", 5), emitter.emit("toString"), emitter.emit("valueOf"), heard];
  },
  "simple-statistics": () => [
    median(READINGS),
    quantile(READINGS, 0.9),
    standardDeviation(READINGS).toFixed(9),
    linearRegression([0, 1, 2].map((x) => [x, 2 * x + 1])),
    thrownBy(() => median([])),
  ],
  denque() {
    const last = new Denque([1, 2], { capacity: 5 });
    READINGS.forEach((reading) => last.push(reading));
    return [last.toArray(), last.shift(), last.splice(1, 2, 7), last.peekAt(-1), last.length];
  },
  "@msgpack/msgpack"() {
    const bytes = encode({ at: new Date(86_400_000), unit: "°C", readings: READINGS, far: 2 ** 40 });
    return [bytes.join(" "), decode(bytes), thrownBy(() => decode(bytes.subarray(0, 1).fill(0xc1)))];
  },
  kalmanjs() {
    const filter = new KalmanFilter({ R: 0.01, Q: 3 });
    return READINGS.map((reading) => filter.filter(reading).toFixed(9));
  },
};

export const results = () => Object.entries(USES).map(([name, use]) => `${name} ${JSON.stringify(use())}`);
