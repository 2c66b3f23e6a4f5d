/* Stands in for every header of ESP-IDF and the Moddable SDK that the ESP32 port includes. The pins are the ESP32's. */
#ifndef FAKE_ESP32_H
#define FAKE_ESP32_H

#include "chip.h"

#define IRAM_ATTR FAKE_RAM_CODE

typedef void xsMachine;
int modMessagePostToMachineFromISR(xsMachine *the, modMessageDeliver callback, void *refcon);

typedef enum { ESP_OK, ESP_ERR_INVALID_STATE = 0x103, ESP_ERR_NOT_FOUND = 0x105 } esp_err_t;
int64_t esp_timer_get_time(void);

typedef int portMUX_TYPE, BaseType_t, *TaskHandle_t;
typedef unsigned UBaseType_t;
enum { pdFALSE, pdTRUE, pdPASS = 1, portMUX_INITIALIZER_UNLOCKED = 0, portMAX_DELAY = -1 };
void portENTER_CRITICAL_SAFE(portMUX_TYPE *lock);
void portEXIT_CRITICAL_SAFE(portMUX_TYPE *lock);
void portYIELD_FROM_ISR(void);
BaseType_t xPortInIsrContext(void);
UBaseType_t uxTaskPriorityGet(TaskHandle_t task);
BaseType_t xTaskCreate(void (*body)(void *), const char *name, int stack, void *argument, UBaseType_t priority,
  TaskHandle_t *task);
void vTaskNotifyGiveFromISR(TaskHandle_t task, BaseType_t *woken);
void xTaskNotifyGive(TaskHandle_t task);
void ulTaskNotifyTake(BaseType_t clear, int ticks);
void vTaskDelay(int ticks);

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
