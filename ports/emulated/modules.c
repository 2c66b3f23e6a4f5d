/* Does the work of Moddable's compiler and linker: the job's modules become bytecode that runs in place. */
#include "emulator.h"
#include "xsScript.h"

/* XS does not declare this in a header. */
void fxRemapIDs(txMachine *the, txByte *code, txSize size, txID *ids);

static struct Module {
  char *name;
  txID id;
  txScript *script;
  LineTable lines;
} modules[MODULE_COUNT] = { { .name = "kernel" }, { .name = "firmware" } };
/* Those that the host supplies. They have no lines, and show in a stack trace as native code does. */
static struct Module *supplied;

static txScript *compile(txMachine *the, struct Module *module, char *source, txUnsigned flags) {
  txStringCStream stream = { .buffer = source, .size = strlen(source) };
  static txParser parser;
  txParserJump jump;
  fxInitializeParser(&parser, the, stream.size + 1024, the->parserTableModulo);
  parser.firstJump = &jump;
  parser.path = fxNewParserSymbol(&parser, module->name);
  txScript *script = NULL;
  if (c_setjmp(jump.jmp_buf) == 0) {
    fxParserTree(&parser, &stream, fxStringCGetter, flags, NULL);
    if (!parser.errorCount) fxParserHoist(&parser);
    if (!parser.errorCount) fxParserBind(&parser);
    if (!parser.errorCount) script = fxParserCode(&parser);
  }
  if (!script || parser.errorCount) {
    if (!parser.errorMessage) endRun(END_CRASH, 0, "the module is too large to compile");
    char text[384];
    snprintf(text, sizeof text, "XS cannot compile the program: %s\n at (%s:%d)",
      parser.errorMessage, module->name, (int)parser.line);
    sendFrame(FRAME_FAULT, text, strlen(text));
    endRun(END_FAULT, 0, "");
  }
  fxTerminateParser(&parser);
  return script;
}

/* Names become keys of the preloaded machine, so that they cost the firmware no heap. */
static void bindNames(txMachine *the, txScript *script) {
  txID count = c_read16(script->symbolsBuffer);
  txID *ids = calloc(count, sizeof(txID));
  char *name = (char *)script->symbolsBuffer + sizeof(txID);
  for (txID index = 1; index < count; index++, name += strlen(name) + 1) ids[index] = fxNewNameX(the, name);
  fxRemapIDs(the, script->codeBuffer, script->codeSize, ids);
  free(ids);
  script->symbolsBuffer = NULL;
}

/*
 * XS copies functions and strings to the heap unless their opcodes say that they are in an archive. Moddable's linker
 * leaves a preloaded module's to be copied. Here its functions stay all the same, since the line table goes by address.
 */
static void keepInPlace(txScript *script, bool copiesStrings) {
  txByte *end = script->codeBuffer + script->codeSize;
  for (txByte *code = script->codeBuffer; code < end; code += instructionSize(code)) {
    txU1 opcode = *code;
    if (opcode >= XS_CODE_CODE_1 && opcode <= XS_CODE_CODE_4)
      *code = opcode - XS_CODE_CODE_1 + XS_CODE_CODE_ARCHIVE_1;
    if (!copiesStrings && opcode >= XS_CODE_STRING_1 && opcode <= XS_CODE_STRING_4)
      *code = opcode - XS_CODE_STRING_1 + XS_CODE_STRING_ARCHIVE_1;
  }
}

static void compileSuppliedModules(txMachine *the) {
  supplied = calloc(job.suppliedCount, sizeof *supplied);
  char *text = JOB_TEXT(job.suppliedAt);
  for (struct Module *module = supplied; module < supplied + job.suppliedCount; module++) {
    module->id = fxNewNameX(the, module->name = text);
    text += strlen(text) + 1;
    module->script = compile(the, module, text, 0);
    text += strlen(text) + 1;
    bindNames(the, module->script);
    keepInPlace(module->script, false);
  }
}

void compileModules(txMachine *the) {
  for (int index = 0; index < MODULE_COUNT; index++) {
    struct Module *module = &modules[index];
    char *source = JOB_TEXT(index == MODULE_KERNEL ? job.kernelAt : job.firmwareAt);
    module->id = fxNewNameX(the, module->name);
    module->script = compile(the, module, source, 0);
    txScript *annotated = compile(the, module, source, mxDebugFlag);
    module->lines = buildLineTable(module->script, annotated);
    fxDeleteScript(annotated);
    bindNames(the, module->script);
    keepInPlace(module->script, index == MODULE_KERNEL);
  }
  compileSuppliedModules(the);
}

static void import(txMachine *the, const struct Module *module) {
  mxPushStringX(module->name);
  fxAwaitImport(the, XS_IMPORT_NAMESPACE);
  mxPop();
}

void importSuppliedModules(txMachine *the) {
  for (uint32_t index = 0; index < job.suppliedCount; index++) import(the, &supplied[index]);
}

void importModule(txMachine *the, ModuleIndex index) {
  import(the, &modules[index]);
}

txSize bytecodeSize(ModuleIndex index) {
  return modules[index].script->codeSize;
}

txInteger findLine(const txByte *next, txID *id) {
  for (const struct Module *module = modules; module < modules + MODULE_COUNT; module++) {
    const txScript *script = module->script;
    if (!script || next <= script->codeBuffer || next > script->codeBuffer + script->codeSize) continue;
    *id = module->id;
    return lineAt(&module->lines, next - 1 - script->codeBuffer);
  }
  return 0;
}

txID fxFindModule(txMachine *the, txSlot *realm, txID importer, txSlot *specifier) {
  (void)realm, (void)importer;
  const char *name = fxToString(the, specifier);
  if (!strcmp(name, "./kernel.js")) return modules[MODULE_KERNEL].id;
  for (int index = 0; index < MODULE_COUNT; index++)
    if (!strcmp(name, modules[index].name)) return modules[index].id;
  for (uint32_t index = 0; index < job.suppliedCount; index++)
    if (!strcmp(name, supplied[index].name)) return supplied[index].id;
  mxReferenceError("an emulated board has no module \"%.48s\": import it by a constant name", name);
  return XS_NO_ID;
}

void fxLoadModule(txMachine *the, txSlot *module, txID id) {
  for (int index = 0; index < MODULE_COUNT; index++)
    if (modules[index].id == id) fxResolveModule(the, module, id, modules[index].script, NULL, NULL);
  for (uint32_t index = 0; index < job.suppliedCount; index++)
    if (supplied[index].id == id) fxResolveModule(the, module, id, supplied[index].script, NULL, NULL);
}
