/* The ESP32 family's clock, timer, masking and wake-up, on ESP-IDF 6.0. */
/* Only XS's private header shows the machine's queue. */
#include "xsAll.h"

#include "xs.h"
#include "xsHost.h"

#include "driver/gptimer.h"
#include "esp_timer.h"
#include "freertos/FreeRTOS.h"
#include "freertos/queue.h"
#include "freertos/task.h"

#include "xs_rtos_core.h"
#include "xs_rtos_esp32.h"
#include "xs_rtos_host_timers.h"

#if CONFIG_GPTIMER_ISR_CACHE_SAFE && !CONFIG_GPTIMER_CTRL_FUNC_IN_IRAM
#error "xs-rtos sets its timer from the timer's ISR: add CONFIG_GPTIMER_CTRL_FUNC_IN_IRAM=y to your sdkconfig"
#endif

/* xsHost.h leaves this out when xsAll.h has included it first. */
int modMessagePostToMachineFromISR(xsMachine *the, void (*)(void *, void *, uint8_t *, uint16_t), void *refcon);

/* Keeps the alarm well inside the counter, which has only 54 bits on the newer chips. */
#define LONGEST_WAIT_US UINT32_MAX
#define RELAY_STACK_BYTES 2048

static portMUX_TYPE lock = portMUX_INITIALIZER_UNLOCKED;
/* NULL while stopped. Changed only when masked, since the other core may be using them. */
static xsMachine *machine;
static gptimer_handle_t timer;
static uint64_t timerDueAt;
/* Never deleted, so an ISR on the other core can always notify it. */
static TaskHandle_t relay;
/* The wake message is in the machine's queue. A signal during a rest asks for it a second time. */
static bool isQueued;

/* FreeRTOS's critical section nests by itself, and leaves interrupts above level 3 running. */
XS_RTOS_ISR_CODE uint32_t xsRtosBoardMask(void) {
  portENTER_CRITICAL_SAFE(&lock);
  return 0;
}

XS_RTOS_ISR_CODE void xsRtosBoardUnmask(uint32_t saved) {
  (void)saved;
  portEXIT_CRITICAL_SAFE(&lock);
}

XS_RTOS_ISR_CODE uint64_t xsRtosBoardMicroseconds(void) {
  return (uint64_t)esp_timer_get_time();
}

/*
 * The driver's calls are in flash by default. That is safe because ESP-IDF holds the timer's ISR back
 * during a flash write, and because xsRtosBoardWake never fails, so xsRtosPost never sets the timer.
 */
XS_RTOS_ISR_CODE void xsRtosBoardSetTimer(uint64_t time) {
  if (!timer) return;
  timerDueAt = time;
  if (time == XS_RTOS_NEVER) {
    gptimer_set_alarm_action(timer, NULL);
    return;
  }
  uint64_t now = xsRtosBoardMicroseconds();
  uint64_t wait = time > now ? time - now : 0;
  gptimer_alarm_config_t alarm = { 0 };
  gptimer_get_raw_count(timer, &alarm.alarm_count);
  /* An alarm that the counter has already passed fires at once. */
  alarm.alarm_count += wait < LONGEST_WAIT_US ? wait : LONGEST_WAIT_US;
  gptimer_set_alarm_action(timer, &alarm);
}

uint64_t xsRtosKernelWakesAt(void) {
  return !machine ? XS_RTOS_NEVER : xsRtosWakeOnSignal() ? timerDueAt : 0;
}

static XS_RTOS_ISR_CODE bool onAlarm(gptimer_handle_t handle, const gptimer_alarm_event_data_t *event, void *context) {
  (void)handle, (void)event, (void)context;
  xsRtosTimerFired();
  return false;
}

/*
 * Wake-ups go through a task of their own because neither of Moddable's posts can be called here:
 * both are in flash, and the one for ISRs fails when the queue is full.
 */
XS_RTOS_ISR_CODE bool xsRtosBoardWake(void) {
  if (xPortInIsrContext()) {
    BaseType_t woken = pdFALSE;
    vTaskNotifyGiveFromISR(relay, &woken);
    if (woken) portYIELD_FROM_ISR();
  } else {
    xTaskNotifyGive(relay);
  }
  return true;
}

static void deliver(void *the, void *refcon, uint8_t *message, uint16_t length) {
  (void)the, (void)refcon, (void)message, (void)length;
  isQueued = false;
  xsRtosWoken();
  if (machine) xsRtosRestIfDue();
}

/* The FromISR post is the one that never blocks, so it can run masked, while the machine is sure to exist. */
static bool tryPost(void) {
  uint32_t saved = xsRtosBoardMask();
  if (machine && !isQueued) {
    isQueued = true;
    if (modMessagePostToMachineFromISR(machine, deliver, NULL) != 0) isQueued = false;
  }
  bool done = !machine || isQueued;
  xsRtosBoardUnmask(saved);
  return done;
}

static void runRelay(void *unused) {
  (void)unused;
  for (;;) {
    ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
    xsRtosEndRest();
    while (!tryPost()) vTaskDelay(1);
  }
}

uint64_t xsRtosBoardHostQuietFor(void) {
  return uxQueueMessagesWaiting(machine->msgQueue) ? 0 : xsRtosMicrosecondsToHostTimer();
}

/* A message does not say whom it is from, so any may be that of a UART that is nearly full. */
XS_RTOS_ISR_CODE uint32_t xsRtosBoardHostCanWait(void) {
  return machine && uxQueueMessagesWaitingFromISR(machine->msgQueue) ? 0 : XS_RTOS_HOST_POLL_US;
}

static void publish(xsMachine *newMachine, gptimer_handle_t newTimer) {
  uint32_t saved = xsRtosBoardMask();
  machine = newMachine;
  timer = newTimer;
  timerDueAt = XS_RTOS_NEVER;
  isQueued = false;
  xsRtosBoardUnmask(saved);
}

const char *xsRtosBoardStart(void *the) {
  /* Just above the machine's task, so that a wake-up is queued before that task goes on. */
  UBaseType_t priority = uxTaskPriorityGet(NULL) + 1;
  if (!relay && xTaskCreate(runRelay, "xs-rtos", RELAY_STACK_BYTES, NULL, priority, &relay) != pdPASS)
    return "no memory for the wake-up task: lower creation.static in the manifest";
  if (!xsRtosPrepareRests()) return "ESP-IDF has no room for another idle hook: remove one";

  const gptimer_config_t config = {
    .clk_src = GPTIMER_CLK_SRC_DEFAULT,
    .direction = GPTIMER_COUNT_UP,
    .resolution_hz = 1000000,
  };
  gptimer_handle_t created;
  esp_err_t error = gptimer_new_timer(&config, &created);
  if (error == ESP_ERR_NOT_FOUND)
    return "every general-purpose timer is in use: free one (debug and instrumented builds take one too)";
  if (error != ESP_OK) return "no memory for the hardware timer: lower creation.static in the manifest";

  const gptimer_event_callbacks_t callbacks = { .on_alarm = onAlarm };
  if (gptimer_register_event_callbacks(created, &callbacks, NULL) != ESP_OK || gptimer_enable(created) != ESP_OK) {
    gptimer_del_timer(created);
    return "no CPU interrupt is free for the hardware timer: close a driver that is not needed";
  }
  gptimer_start(created);
  publish(the, created);
  return NULL;
}

void xsRtosBoardStop(void) {
  gptimer_handle_t stopped = timer;
  if (!stopped) return;
  publish(NULL, NULL);
  gptimer_stop(stopped);
  gptimer_disable(stopped);
  gptimer_del_timer(stopped);
}
