/* Reset and the exception vectors of the lx106, in its call0 ABI. */

  .section .reset, "ax"
  .global reset
reset:
  j 1f
  .align 4
  .literal_position
1:
  movi a1, stackTop
  movi a2, vectors
  wsr a2, vecbase
  /* User vector mode, masked. */
  movi a2, 0x2F
  wsr a2, ps
  rsync
  movi a2, main
  jx a2

  .section .vectors, "ax"
  .align 1024
vectors:
  .org 0x50
  j userException
  .org 0x70
  j trap

  .align 4
  .literal_position
userException:
  addi a1, a1, -48
  s32i a0, a1, 0
  .irp n, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11
  s32i a\n, a1, 4 * \n
  .endr
  rsr a2, sar
  s32i a2, a1, 4
  /* Cause 4 is a level-1 interrupt, and only the timer's is enabled. */
  rsr a2, exccause
  bnei a2, 4, trap
  call0 boardTimerInterrupt
  l32i a2, a1, 4
  wsr a2, sar
  .irp n, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11
  l32i a\n, a1, 4 * \n
  .endr
  l32i a0, a1, 0
  addi a1, a1, 48
  rfe

trap:
  movi a1, stackTop
  rsr a2, exccause
  rsr a3, epc1
  call0 boardTrap
