/*
 * Pin edges on the ESP8266. The chip has one GPIO vector. Moddable's Digital takes it without asking
 * whenever it gains a callback, and masks it whenever one is closed. To share it, this file defines
 * the ROM's ets_isr_attach and ets_isr_mask, which the linker script provides only by default.
 */
#include "Arduino.h"
#include "ets_sys.h"

#include "xs_rtos_esp8266.h"
#include "xs_rtos_pin_claims.h"

#define PIN_COUNT 16
#define FLASH_PINS 0x0FC0u
#define EDGE_BITS (7u << GPCI)
#define GPIO_VECTOR (1 << ETS_GPIO_INUM)

/* The addresses are those of eagle.rom.addr.v6.ld. */
#ifndef ROM_FUNCTION
#define ROM_FUNCTION(address) (address)
#endif
#define romAttach ((void (*)(int, int_handler_t, void *))ROM_FUNCTION(0x40000f88))
#define romMask ((void (*)(int))ROM_FUNCTION(0x40000f98))

/* A bit for each of our pins, by the edges that it reports. */
static uint32_t rising, falling;
/* Set if other code has masked the vector alone since the last xsRtosRestorePins. */
static volatile bool mayBeMasked;
static uint8_t sources[PIN_COUNT];
/* What the rest of the firmware last attached to the vector. */
static int_handler_t otherHandler;
static void *otherArgument;

/*
 * Returns the edges of ours that the other handler swallowed: it clears the status of every pin.
 * Such a pin has changed level, and yet has no status.
 */
static XS_RTOS_ISR_CODE uint32_t callOtherHandler(uint32_t levelsBefore) {
  otherHandler(otherArgument);
  uint32_t levels = GPI;
  return (levels ^ levelsBefore) & ((levels & rising) | (~levels & falling)) & ~GPIE;
}

static XS_RTOS_ISR_CODE void onEdges(void *unused) {
  (void)unused;
  uint32_t ours = rising | falling;
  uint32_t levelsBefore = GPI;
  uint32_t status = GPIE;
  uint32_t edges = status & ours;
  GPIEC = otherHandler ? edges : status;
  if (otherHandler && (status & ~ours)) edges |= callOtherHandler(levelsBefore);

  /* A bouncing contact may have moved again by now, so a pin is read only if the edge does not tell. */
  uint32_t levels = rising & (~falling | GPI);
  for (int pin = 0; edges >> pin; pin++)
    if (edges >> pin & 1) xsRtosPost(sources[pin], levels >> pin & 1);
}

/* The SDK calls these two from ISRs, and before the flash is mapped. */
XS_RTOS_ISR_CODE void ets_isr_attach(int number, int_handler_t handler, void *argument) {
  if (number == ETS_CCOMPARE0_INUM) xsRtosGuardTimer();
  if (number == ETS_GPIO_INUM) {
    uint32_t saved = xsRtosBoardMask();
    otherHandler = handler;
    otherArgument = argument;
    xsRtosBoardUnmask(saved);
    if (rising | falling) return;
  }
  romAttach(number, handler, argument);
}

static XS_RTOS_ISR_CODE bool othersWatchPins(void) {
  for (int pin = 0; pin < PIN_COUNT; pin++)
    if (!((rising | falling) >> pin & 1) && (GPC(pin) & EDGE_BITS)) return true;
  return false;
}

XS_RTOS_ISR_CODE void ets_isr_mask(int vectors) {
  /* With no pin of its own left, the caller is leaving the vector, and would never unmask it. */
  if (vectors == GPIO_VECTOR && (rising | falling) && !othersWatchPins()) return;
  if (vectors == GPIO_VECTOR) mayBeMasked = true;
  romMask(vectors);
}

/* The values of XS_RTOS_EDGE_* are the chip's own, and 0 is no edge. */
static void watch(int pin, uint32_t edge) {
  uint32_t bit = 1u << pin;
  uint32_t saved = xsRtosBoardMask();
  GPC(pin) = (GPC(pin) & ~EDGE_BITS) | edge << GPCI;
  GPIEC = bit;
  rising = edge & XS_RTOS_EDGE_RISING ? rising | bit : rising & ~bit;
  falling = edge & XS_RTOS_EDGE_FALLING ? falling | bit : falling & ~bit;
  xsRtosBoardUnmask(saved);
}

void xsRtosRestorePins(void) {
  /* A Digital with an onReadable turns off the edges of "pin 17" when it opens, and that register is pin 1's. */
  uint32_t edge = (rising >> 1 & 1) * XS_RTOS_EDGE_RISING | (falling >> 1 & 1) * XS_RTOS_EDGE_FALLING;
  if (edge && !(GPC(1) & EDGE_BITS)) watch(1, edge);

  /* A driver that masks the vector for a moment has unmasked it by now. One that was closed never will. */
  if (!mayBeMasked) return;
  mayBeMasked = false;
  if (rising | falling) ETS_GPIO_INTR_ENABLE();
}

const char *xsRtosBoardAttachPin(uint8_t source, int pin, int edge, int pull) {
  if (pin < 0 || pin >= PIN_COUNT || (FLASH_PINS >> pin & 1)) return "only pins 0 to 5 and 12 to 15 can interrupt";
  if (pull == XS_RTOS_PULL_DOWN) return "the pin has no pull-down resistor: fit one, and ask for none";
  if ((GPC(pin) & EDGE_BITS) || !xsRtosClaimPin(pin)) return XS_RTOS_PIN_IN_USE;

  pinMode(pin, pull == XS_RTOS_PULL_UP ? INPUT_PULLUP : INPUT);
  sources[pin] = source;
  /* Left in place after the last detach, when it only passes the interrupt on. */
  romAttach(ETS_GPIO_INUM, onEdges, NULL);
  watch(pin, edge);
  ETS_GPIO_INTR_ENABLE();
  return NULL;
}

void xsRtosBoardDetachPin(uint8_t source) {
  for (int pin = 0; pin < PIN_COUNT; pin++) {
    if (!((rising | falling) >> pin & 1) || sources[pin] != source) continue;
    watch(pin, 0);
    xsRtosReleasePin(pin);
  }
}
