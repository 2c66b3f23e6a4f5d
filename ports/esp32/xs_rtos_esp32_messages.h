#ifndef XS_RTOS_ESP32_MESSAGES_H
#define XS_RTOS_ESP32_MESSAGES_H

#include <stddef.h>

#include "freertos/FreeRTOS.h"
#include "freertos/queue.h"
#include "freertos/task.h"

/* As xQueueSendToBack and xQueueReceive, for a machine's queue. `owner` is the task that reads it. */
BaseType_t xsRtosSendMessage(TaskHandle_t owner, QueueHandle_t queue, const void *item, size_t size, TickType_t wait);
BaseType_t xsRtosReceiveMessage(QueueHandle_t queue, void *item, TickType_t wait);

/* While it is set, the main machine calls this in place of xQueueReceive. It may give up before `wait` is over. */
extern BaseType_t (*xsRtosMainReceive)(QueueHandle_t queue, void *item, TickType_t wait);

#endif
