/* Looks at frames and bytecode for the fibers, and changes nothing. */
#include "xs_rtos_bindings.h"

#ifdef XS_RTOS_KNOWS_FRAMES

/* hosts/compile/fibers.ts puts this number in each function that it compiles, before the function's first return. */
#define FIBER_FUNCTION 0x52424946

static bool hasBytecode(txSlot *value) {
  txSlot *body = value->kind == XS_REFERENCE_KIND ? mxFunctionInstanceCode(value->value.reference) : NULL;
  return body && (body->kind == XS_CODE_KIND || body->kind == XS_CODE_X_KIND);
}

/*
 * (caller, value) Whether frames are laid out as the switch assumes, told by reading alone. `caller` is the function
 * that makes this call, and it was itself called with `value` pending on the stack.
 */
void xs_rtos_fiber_check_layout(txMachine *the) {
  txSlot *own = the->frame, *caller = own->next;
  txSlot *function = xsRtosFrameFunction(the, caller), *pending = xsRtosFrameEnd(caller);
  fxBoolean(the, mxResult,
    own->kind == XS_FRAME_KIND && own->flag & XS_C_FLAG && xsRtosFrameEnd(own) == mxThis + 1 && !the->code &&
    caller > own && caller->kind == XS_FRAME_KIND && !(caller->flag & XS_C_FLAG) &&
    own->value.frame.scope > mxThis && own->value.frame.scope < caller &&
    hasBytecode(function) && function->value.reference == mxArgv(0)->value.reference &&
    pending->kind == XS_REFERENCE_KIND && pending->value.reference == mxArgv(1)->value.reference);
}

/* Bytecode is little-endian, unaligned, and may be in flash. */
static txU4 readOperand(const txByte *code, int size) {
  txU4 value = 0;
  while (size--) value = value << 8 | (txU1)c_read8(code + 1 + size);
  return value;
}

/* With the body of the function that it defines, if it defines one. */
static txSize instructionSize(const txByte *code) {
  txU1 opcode = c_read8(code);
  txS1 size = (txS1)c_read8(gxCodeSizes + opcode);
  if (opcode >= XS_CODE_CODE_1 && opcode <= XS_CODE_CODE_ARCHIVE_4) return size + readOperand(code, size - 1);
  if (size < 0) return 1 - size + readOperand(code, -size);
  return size ? size : 1 + (txSize)sizeof(txID);
}

/* (value) Whether it was a generator function before it was compiled for fibers. */
void xs_rtos_fiber_is_function(txMachine *the) {
  fxBoolean(the, mxResult, 0);
  if (!hasBytecode(mxArgv(0))) return;
  const txByte *code = mxFunctionInstanceCode(mxArgv(0)->value.reference)->value.code.address;
  for (;; code += instructionSize(code)) {
    txU1 opcode = c_read8(code);
    if (opcode >= XS_CODE_END && opcode <= XS_CODE_END_DERIVED) return;
    if (opcode == XS_CODE_INTEGER_4 && readOperand(code, 4) == FIBER_FUNCTION) break;
  }
  fxBoolean(the, mxResult, 1);
}

#endif
