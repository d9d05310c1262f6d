/*
 * Changing from one thread to another, and doing nothing. A switch is an ordinary function call, so the compiler has
 * already saved the registers that a call may spoil. We save the rest and load another thread's. Since those include sp
 * and ra, the return goes to wherever that thread once made the same call.
 */
#include "cpu.h"

        .file   "switch.S"

/* switch_context(from, to): called by one thread, it returns in another. `.irp` repeats its lines for each register. */
        .globl  switch_context
switch_context:
        .set    offset, 0
        .irp    register, s0, s1, s2, s3, s4, s5, s6, s7, fp, sp, ra
        sw      $\register, offset($a0)
        lw      $\register, offset($a1)
        .set    offset, offset + 4
        .endr
        jr      $ra

/*
 * Stops the CPU until an interrupt has been handled. One might arrive between the `ei` and the `wait`. Going back
 * there would wait for another, though a thread may now be runnable. So trap() always resumes at wait_is_over.
 */
        .globl  wait_for_interrupt, wait_is_over
wait_for_interrupt:
        ei
        ehb
        wait
wait_is_over:
        di
        ehb
        jr      $ra
