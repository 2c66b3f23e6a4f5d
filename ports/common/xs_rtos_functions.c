/* What XS still knows of a function once the linker has left out its `name` and `length`. */
#include "xs_rtos_bindings.h"

/* The slot that holds a function's bytecode or callback. */
static txSlot *bodyOf(txSlot *value) {
  txSlot *body = value->kind == XS_REFERENCE_KIND ? value->value.reference->next : NULL;
  if (!body || !(body->flag & XS_INTERNAL_FLAG)) return NULL;
  txKind kind = body->kind;
  return kind == XS_CODE_KIND || kind == XS_CODE_X_KIND || kind == XS_CALLBACK_KIND || kind == XS_CALLBACK_X_KIND ? body : NULL;
}

/* A getter. The body keeps the name's key, for stack traces. */
void xs_rtos_function_name(txMachine *the) {
  txSlot *body = bodyOf(mxThis);
  txSlot *key = body && body->ID != XS_NO_ID ? fxGetKey(the, body->ID) : NULL;
  if (key && (key->kind == XS_KEY_KIND || key->kind == XS_KEY_X_KIND) && key->value.key.string) {
    mxResult->value.string = key->value.key.string;
    mxResult->kind = key->kind == XS_KEY_KIND ? XS_STRING_KIND : XS_STRING_X_KIND;
  } else {
    fxStringX(the, mxResult, "");
  }
}

/* A getter. The first instruction has the count, so there is none for a function that is written in C. */
void xs_rtos_function_length(txMachine *the) {
  txSlot *body = bodyOf(mxThis);
  if (!body || (body->kind != XS_CODE_KIND && body->kind != XS_CODE_X_KIND)) return;
  txU1 code = c_read8(body->value.code.address);
  if (code >= XS_CODE_BEGIN_SLOPPY && code <= XS_CODE_BEGIN_STRICT_FIELD)
    fxInteger(the, mxResult, (txU1)c_read8(body->value.code.address + 1));
}
