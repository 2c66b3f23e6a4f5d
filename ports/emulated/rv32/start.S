/* Reset and the trap vector of an rv32imc core in machine mode. */

  .section .reset, "ax"
  .global reset
reset:
  la sp, stackTop
  la tp, threadLocals
  la t0, vector
  csrw mtvec, t0
  j main

  /* Applies a load or a store to each register that a C function may change. */
  .macro eachScratchRegister operation
  .set offset, 0
  .irp register, ra, t0, t1, t2, t3, t4, t5, t6, a0, a1, a2, a3, a4, a5, a6, a7
  \operation \register, offset(sp)
  .set offset, offset + 4
  .endr
  .endm

  .section .vectors, "ax"
  .balign 4
vector:
  addi sp, sp, -64
  eachScratchRegister sw
  /* An interrupt's cause is negative, and only the timer's is enabled. */
  csrr a0, mcause
  bgez a0, trap
  call boardTimerInterrupt
  eachScratchRegister lw
  addi sp, sp, 64
  mret

trap:
  la sp, stackTop
  csrr a1, mepc
  j boardTrap

  /* QEMU recognises a semihosting call by these three uncompressed instructions, within one page. */
  .text
  .global semihost
  .balign 16
semihost:
  .option push
  .option norvc
  slli zero, zero, 31
  ebreak
  srai zero, zero, 7
  .option pop
  ret
