// At preload, before the linker freezes the class: see xs_rtos_esp8266_delay.c.
/* global native */
import Timer from "timer";

Timer.delay = native("xs_rtos_delay");
