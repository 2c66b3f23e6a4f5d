/* The build defines `ram`, `job` and `resetAddress`. QEMU's loader zeroes .bss. */
ENTRY(reset)

SECTIONS {
  .reset resetAddress : { KEEP(*(.reset)) }
  .text ram + 0x1000 : { KEEP(*(.vectors)) *(.literal .text .literal.* .text.*) }
  .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }
  /* QEMU slows every store to a page that holds code. */
  .data ALIGN(0x1000) : { dataStart = .; *(.data .data.* .sdata .sdata.*) }
  .tdata ALIGN(16) : { threadLocals = .; *(.tdata .tdata.*) }
  .tbss : { *(.tbss .tbss.*) }
  .bss ALIGN(16) + SIZEOF(.tbss) : {
    . = ALIGN(16);
    lastingStart = .;
    *(.bss.lasting)
    . = ALIGN(16);
    lastingEnd = .;
    *(.sbss .sbss.* .bss .bss.* COMMON)
  }
  stackBottom = ALIGN(16);
  stackTop = stackBottom + 512K;
  __heap_start = stackTop;
  __heap_end = job;
  /DISCARD/ : { *(.eh_frame) }
}
