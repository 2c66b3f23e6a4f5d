/* Stands in for every header of ESP-IDF and the Moddable SDK that the ESP32 port includes. The pins are the ESP32's. */
#ifndef FAKE_ESP32_H
#define FAKE_ESP32_H

#include "chip.h"

#define IRAM_ATTR FAKE_RAM_CODE

typedef struct { void *msgQueue; } xsMachine;
int modMessagePostToMachineFromISR(xsMachine *the, modMessageDeliver callback, void *refcon);

typedef enum { ESP_OK, ESP_ERR_INVALID_STATE = 0x103, ESP_ERR_NOT_FOUND = 0x105 } esp_err_t;
int64_t esp_timer_get_time(void);

typedef int portMUX_TYPE, BaseType_t, *TaskHandle_t;
typedef unsigned UBaseType_t, TickType_t;
enum { pdFALSE, pdTRUE, pdPASS = 1, portMUX_INITIALIZER_UNLOCKED = 0, portNUM_PROCESSORS = 1 };
#define portMAX_DELAY UINT32_MAX
#define pdMS_TO_TICKS(ms) (ms)
void portENTER_CRITICAL_SAFE(portMUX_TYPE *lock);
void portEXIT_CRITICAL_SAFE(portMUX_TYPE *lock);
void portYIELD_FROM_ISR(void);
BaseType_t xPortInIsrContext(void);
UBaseType_t uxTaskPriorityGet(TaskHandle_t task);
BaseType_t xTaskCreate(void (*body)(void *), const char *name, int stack, void *argument, UBaseType_t priority,
  TaskHandle_t *task);
void vTaskNotifyGiveFromISR(TaskHandle_t task, BaseType_t *woken);
void xTaskNotifyGive(TaskHandle_t task);
void ulTaskNotifyTake(BaseType_t clear, TickType_t ticks);
void vTaskDelay(int ticks);
TaskHandle_t xTaskGetCurrentTaskHandle(void);
#define xTaskGetTickCount() ((TickType_t)(chipTime / MS))
#define xPortGetCoreID() 0
esp_err_t esp_register_freertos_idle_hook_for_cpu(bool (*hook)(void), int core);

typedef bool StaticSemaphore_t, *SemaphoreHandle_t;
#define xSemaphoreCreateBinaryStatic(storage) (storage)
#define xSemaphoreGive(semaphore) (*(semaphore) = true)
void xSemaphoreTake(SemaphoreHandle_t semaphore, TickType_t ticks);

typedef struct Queue *QueueHandle_t;
UBaseType_t uxQueueMessagesWaitingFromISR(QueueHandle_t queue);
UBaseType_t uxQueueSpacesAvailable(QueueHandle_t queue), uxQueueMessagesWaiting(QueueHandle_t queue);
BaseType_t xQueueSend(QueueHandle_t queue, const void *item, TickType_t wait);
BaseType_t xQueueSendToBackFromISR(QueueHandle_t queue, const void *item, BaseType_t *woken);
BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t wait);

typedef int esp_timer_handle_t;
typedef struct { void (*callback)(void *); const char *name; bool skip_unhandled_events; } esp_timer_create_args_t;
esp_err_t esp_timer_create(const esp_timer_create_args_t *options, esp_timer_handle_t *timer);
esp_err_t esp_timer_start_periodic(esp_timer_handle_t timer, uint64_t period);

enum { ESP_RST_POWERON, ESP_RST_EXT, ESP_RST_SW, ESP_RST_PANIC, ESP_RST_INT_WDT, ESP_RST_TASK_WDT, ESP_RST_WDT,
  ESP_RST_DEEPSLEEP, ESP_RST_BROWNOUT, ESP_RST_PWR_GLITCH, ESP_RST_CPU_LOCKUP };
int esp_reset_reason(void);
#define esp_restart restart

/* Moddable's sdkconfig, on a chip with a USB port. */
#define CONFIG_ESP_CONSOLE_NONE 1
#define CONFIG_USJ_ENABLE_USB_SERIAL_JTAG 1
enum { UART_NUM_0, UART_DATA_8_BITS, UART_STOP_BITS_1, UART_SCLK_DEFAULT, U0TXD_GPIO_NUM = 1 };
typedef struct { int baud_rate, data_bits, stop_bits, source_clk; } uart_config_t;
typedef void uart_dev_t;
#define UART_LL_GET_HW(number) NULL
void uart_param_config(int number, const uart_config_t *config);
bool uart_is_driver_installed(int number), uart_ll_is_enabled(int number);
int uart_ll_get_txfifo_len(uart_dev_t *uart);
void uart_ll_write_txfifo(uart_dev_t *uart, const uint8_t *bytes, int count);
enum { USB_SERIAL_JTAG_EP1_REG, USB_SERIAL_JTAG_EP1_CONF_REG, USB_SERIAL_JTAG_SERIAL_IN_EP_DATA_FREE,
  USB_SERIAL_JTAG_WR_DONE };
bool REG_GET_BIT(int address, int bit);
void REG_WRITE(int address, int value);

/* Between the fakes. While `whileDelayed` is set, it stands for the tasks that run during a vTaskDelay. */
extern void (*whileDelayed)(void);
extern uint64_t espTimerAt;
void runEspTimer(void);

typedef int *gptimer_handle_t, gptimer_alarm_event_data_t;
enum { GPTIMER_CLK_SRC_DEFAULT, GPTIMER_COUNT_UP };
typedef struct { int clk_src, direction, resolution_hz; } gptimer_config_t;
typedef struct { uint64_t alarm_count; } gptimer_alarm_config_t;
typedef struct {
  bool (*on_alarm)(gptimer_handle_t, const gptimer_alarm_event_data_t *, void *);
} gptimer_event_callbacks_t;
esp_err_t gptimer_new_timer(const gptimer_config_t *config, gptimer_handle_t *timer);
esp_err_t gptimer_register_event_callbacks(gptimer_handle_t timer, const gptimer_event_callbacks_t *callbacks,
  void *context);
esp_err_t gptimer_enable(gptimer_handle_t timer), gptimer_start(gptimer_handle_t timer);
esp_err_t gptimer_stop(gptimer_handle_t timer), gptimer_disable(gptimer_handle_t timer);
esp_err_t gptimer_del_timer(gptimer_handle_t timer);
esp_err_t gptimer_get_raw_count(gptimer_handle_t timer, uint64_t *count);
esp_err_t gptimer_set_alarm_action(gptimer_handle_t timer, const gptimer_alarm_config_t *alarm);

enum { GPIO_NUM_MAX = 40, GPIO_MODE_INPUT = 1 };
enum { GPIO_PULLUP_DISABLE, GPIO_PULLUP_ENABLE };
enum { GPIO_PULLDOWN_DISABLE, GPIO_PULLDOWN_ENABLE };
typedef enum { GPIO_INTR_DISABLE, GPIO_INTR_POSEDGE, GPIO_INTR_NEGEDGE, GPIO_INTR_ANYEDGE } gpio_int_type_t;
typedef struct { uint64_t pin_bit_mask; int mode, pull_up_en, pull_down_en; gpio_int_type_t intr_type; } gpio_config_t;
#define GPIO_IS_VALID_GPIO(pin) ((pin) != 24)
#define GPIO_IS_VALID_OUTPUT_GPIO(pin) ((pin) < 34)
extern uint64_t GPIO;
#define gpio_ll_get_level(levels, pin) ((int)(*(levels) >> (pin) & 1))
bool esp_gpio_is_reserved(uint64_t pins);
esp_err_t gpio_install_isr_service(int flags);
esp_err_t gpio_config(const gpio_config_t *config);
esp_err_t gpio_set_intr_type(int pin, gpio_int_type_t type);
esp_err_t gpio_isr_handler_add(int pin, void (*handler)(void *), void *argument);
esp_err_t gpio_isr_handler_remove(int pin);

#endif
