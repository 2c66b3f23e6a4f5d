import {
  listTasks,
  log,
  notify,
  notifyBits,
  notifyBitsIndexed,
  notifyIndexed,
  notifyValue,
  notifyValueIndexed,
  receiveNotification,
  receiveNotificationIndexed,
  select,
  takeAllNotifications,
  takeAllNotificationsIndexed,
  takeNotification,
  takeNotificationIndexed,
  tryNotifyValue,
  tryNotifyValueIndexed,
} from "xs-rtos";
import { compiled, refused, scenario, task, untyped, waiter } from "../scenario.js";

export default [
  scenario("counts are kept, and taken one at a time", ["0 2", "0 1", "3 TIMEOUT", "5 1"], (board) => {
    const target = task("target", 1, function* () {
      for (let i = 0; i < 4; i++) log(yield* takeNotification(3));
    });
    notify(target);
    notify(target);
    board.inEventLoop(5, () => notify(target));
  }),
  scenario("takeAll empties the count", ["1 3", "1 TIMEOUT"], (board) => {
    const target = task("target", 1, function* () {
      log(yield* takeAllNotifications());
      log(yield* takeAllNotifications(0));
    });
    board.inEventLoop(1, () => [notify(target), notify(target), notify(target)]);
  }),
  scenario("bits gather, up to the top one", ["0 2147483653", "0 TIMEOUT"], () => {
    const target = task("target", 1, function* () {
      log(yield* receiveNotification());
      log(yield* receiveNotification(0));
    });
    for (const bits of [1, 4, 1, 1 << 31]) notifyBits(target, bits);
  }),
  scenario("a value overwrites, unless it is only tried", ["0 true false", "0 target 3"], () => {
    const target = waiter("target", 1, () => receiveNotification());
    const first = tryNotifyValue(target, 1);
    notifyValue(target, 3);
    log(first, tryNotifyValue(target, 4));
  }),
  scenario("a value of 0 ends a receive but not a take", ["1 receiver 0", "5 taker TIMEOUT"], (board) => {
    const both = [waiter("receiver", 1, () => receiveNotification()), waiter("taker", 1, () => takeNotification(5))];
    board.inEventLoop(1, () => both.forEach((each) => notifyValue(each, 0)));
  }),
  scenario("the count does not wrap", ["0 false", "0 target 4294967295"], () => {
    const target = waiter("target", 1, () => takeAllNotifications());
    notifyValue(target, 0xffffffff);
    log(notify(target));
  }),
  scenario("does not resume a suspended task, and waits for it", ["5 target 1"], (board) => {
    const target = waiter("target", 1, () => takeNotification());
    board.inEventLoop(1, () => [target.suspend(), notify(target)]);
    board.inEventLoop(5, () => target.resume());
  }),
  scenario("notifying a deleted task does nothing", ["1 deleted"], (board) => {
    const target = waiter("never", 1, () => takeNotification());
    board.inEventLoop(1, () => [target.delete(), notify(target), log(target.state)]);
  }),
  compiled("a more urgent target runs at once", ["0 target 1", "0 sender"], () => {
    const target = waiter("target", 2, () => takeNotification());
    waiter("sender", 1, function* () {
      notify(target);
    });
  }),
  scenario(
    "a bad target or value is refused",
    [
      "0 …target must be a task…",
      '0 task "a": a notification value must be…not -1.',
      "0 Cannot wait to take…",
      "0 a TIMEOUT",
    ],
    () => {
      const target = waiter("a", 1, () => receiveNotification(0));
      refused(
        () => notify(untyped(undefined)),
        () => notifyValue(target, -1),
        () => untyped(takeNotification)(),
      );
    },
  ),
  scenario(
    "each index has its own value, and wakes only its own wait",
    ["1 take a notification at index 2", "2 1", "2 2", "2 5", "2 1", "2 TIMEOUT"],
    (board) => {
      const target = task("target", 1, function* () {
        log(yield* takeNotificationIndexed(2));
        log(yield* takeAllNotificationsIndexed(1, 5));
        log(yield* receiveNotificationIndexed(31));
        log(yield* takeNotification());
        log(yield* takeNotificationIndexed(1, 0));
      });
      board.inEventLoop(1, () => {
        for (const index of [0, 1, 1]) notifyIndexed(target, index);
        for (const bits of [1, 4]) notifyBitsIndexed(target, 31, bits);
        log(listTasks()[0].waitsTo);
      });
      board.inEventLoop(2, () => notifyIndexed(target, 2));
    },
  ),
  scenario("an indexed value overwrites, unless it is only tried", ["0 true false true", "0 target 3"], () => {
    const target = waiter("target", 1, () => receiveNotificationIndexed(1));
    const first = tryNotifyValueIndexed(target, 1, 1);
    notifyValueIndexed(target, 1, 3);
    log(first, tryNotifyValueIndexed(target, 1, 4), tryNotifyValue(target, 4));
  }),
  scenario("a task selects among its indexes", ['1 target {"key":"driver","value":7}'], (board) => {
    const target = waiter("target", 1, () =>
      select({ own: takeNotification(), driver: receiveNotificationIndexed(1) }),
    );
    board.inEventLoop(1, () => notifyValueIndexed(target, 1, 7));
  }),
  compiled("a more urgent target of an index runs at once", ["0 target 1", "0 sender"], () => {
    const target = waiter("target", 2, () => takeNotificationIndexed(1));
    waiter("sender", 1, function* () {
      notifyIndexed(target, 1);
    });
  }),
  scenario("a plain call takes no index, as from forEach", ["0 a 1", "0 b 1"], () => {
    ["a", "b"].map((name) => waiter(name, 1, () => takeNotification())).forEach(notify);
  }),
  scenario(
    "a bad index is refused",
    [
      '0 task "a": a notification\'s index must be a whole number from 0 to 31, not 32.',
      '0 …index must be…not "length".',
      "0 …target must be a task…",
      "0 Cannot wait to take…",
      "0 a caught…index must be…not -1.",
    ],
    () => {
      const target = waiter("a", 1, function* () {
        yield* takeNotificationIndexed(-1);
      });
      notifyIndexed(target, 1);
      refused(
        () => notifyIndexed(target, 32),
        () => notifyIndexed(target, untyped("length")),
        () => notifyIndexed(untyped(undefined), 1),
        () => untyped(takeNotificationIndexed)(1),
      );
    },
  ),
];
