/*
 * Release bytecode has no line opcodes, and adding them would change what is being measured. So a module is
 * compiled both ways and the two are read side by side, to learn where each line starts in the release code.
 */
#include "emulator.h"

txSize instructionSize(const txByte *code) {
  txS1 size = gxCodeSizes[(txU1)*code];
  if (size > 0) return size;
  if (size == 0) return 1 + sizeof(txID);
  /* A count of that many bytes, then the bytes that it counts. */
  return 1 - size + (size == -1 ? (txU1)code[1] : size == -2 ? c_read16(code + 1) : c_read32(code + 1));
}

/* Line opcodes hide some of these from the compiler's peephole pass, so only the rest pair up. */
static bool isPaired(txU1 opcode) {
  return !(opcode == XS_CODE_FILE || opcode == XS_CODE_LINE || opcode == XS_CODE_PROFILE ||
    opcode == XS_CODE_UNWIND_1 || opcode == XS_CODE_UNWIND_2 ||
    (opcode >= XS_CODE_BRANCH_1 && opcode <= XS_CODE_BRANCH_4) ||
    (opcode >= XS_CODE_END && opcode <= XS_CODE_END_DERIVED));
}

static txSize functionSize(const txByte *code) {
  txU1 opcode = *code;
  if (opcode == XS_CODE_CODE_1) return (txU1)code[1];
  if (opcode == XS_CODE_CODE_2) return c_read16(code + 1);
  return opcode == XS_CODE_CODE_4 ? c_read32(code + 1) : 0;
}

typedef struct {
  LineTable table;
  const txScript *plain;
  txSize offset;
} Builder;

/* Moves to the plain code's next paired instruction. Wrong lines would be worse than no run. */
static void expectMore(Builder *builder, bool more) {
  const txByte *code = builder->plain->codeBuffer;
  txSize size = builder->plain->codeSize;
  while (builder->offset < size && !isPaired(code[builder->offset]))
    builder->offset += instructionSize(code + builder->offset);
  if ((builder->offset < size) != more) endRun(END_CRASH, 0, "the module's two compilations do not pair up");
}

static void pairNext(Builder *builder, txInteger line) {
  expectMore(builder, true);
  LineTable *table = &builder->table;
  if (!table->count || table->starts[table->count - 1].line != line)
    table->starts[table->count++] = (LineStart){ builder->offset, line };
  builder->offset += instructionSize(builder->plain->codeBuffer + builder->offset);
}

/* A nested function's lines end with it. */
static void readFunction(Builder *builder, const txByte *code, const txByte *end, txInteger line) {
  while (code < end) {
    if ((txU1)*code == XS_CODE_LINE) line = c_read16(code + 1);
    if (isPaired(*code)) pairNext(builder, line);
    txSize nested = functionSize(code);
    code += instructionSize(code);
    if (nested) readFunction(builder, code, code + nested, line);
    code += nested;
  }
}

LineTable buildLineTable(const txScript *plain, const txScript *annotated) {
  /* Each start needs a line opcode or a function, and neither takes under 2 bytes. */
  Builder builder = { .table.starts = malloc((annotated->codeSize / 2 + 1) * sizeof(LineStart)), .plain = plain };
  if (!builder.table.starts) endRun(END_CRASH, 0, "the module is too large to compile");
  readFunction(&builder, annotated->codeBuffer, annotated->codeBuffer + annotated->codeSize, 0);
  expectMore(&builder, false);
  return builder.table;
}

txInteger lineAt(const LineTable *table, txSize offset) {
  txSize low = 0, high = table->count;
  while (low < high) {
    txSize middle = (low + high) / 2;
    if (table->starts[middle].offset <= offset) low = middle + 1;
    else high = middle;
  }
  return low ? table->starts[low - 1].line : 0;
}
