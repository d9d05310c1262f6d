/*
 * Every way into the kernel, and the way back out. At an exception the CPU only notes where it was, in EPC, and jumps
 * here: it saves no register and changes no stack. To save the first register we need a free one to hold an address, so
 * by agreement k0 and k1 are ours, and programs may not rely on them.
 *
 * The CPU also sets Status.EXL, which forces kernel mode and holds interrupts back. `eret` clears it and jumps to EPC,
 * in one step. The assembler fills the delay slots of this file's branches, so it can be read from top to bottom.
 */
#include "cpu.h"

#define ALL_BUT_K0_K1_SP 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,28,30,31

        .file   "vectors.S"             /* or the symbol table would name a temporary file */
        .section .vectors, "ax"
        .set    noat
        .globl  exception_base
exception_base:

/*
 * TLB refill: the TLB has no entry for an address. Copy a pair of entries from the page table, and try again.
 * If they are not valid, the second try raises an ordinary exception, and memory/fault.c takes over.
 */
tlb_refill:
        lw      $k1, refill_directory
        mfc0    $k0, CP0_BADVADDR
        srl     $k0, 22                 /* the top ten bits choose a page table */
        sll     $k0, 2
        addu    $k1, $k0
        lw      $k1, 0($k1)             /* the tables are in KSEG0, so this cannot itself miss in the TLB */
        mfc0    $k0, CP0_BADVADDR
        ext     $k0, $k0, 13, 9         /* the next nine choose a pair of pages in it */
        sll     $k0, 3
        addu    $k1, $k0
        lw      $k0, 0($k1)
        lw      $k1, 4($k1)
        mtc0    $k0, CP0_ENTRYLO0
        mtc0    $k1, CP0_ENTRYLO1       /* the CPU has already put the address and the ASID in EntryHi */
        ehb
        tlbwr                           /* overwrites an entry at random: any can be made again */
        eret

/* Everything else: save the registers in a `struct frame`, and call trap(frame). */
        .org    0x180                   /* the CPU fixes this distance from EBase */
general_exception:
        mfc0    $k0, CP0_STATUS
        andi    $k0, STATUS_UM
        addiu   $k1, $sp, -FRAME_SIZE   /* from the kernel, stay on the same stack */
        beqz    $k0, 1f
        lw      $k1, user_frame         /* from a program, change to its kernel stack: its own sp may be anything */
1:      .irp    n, 0, 29, ALL_BUT_K0_K1_SP
        sw      $\n, \n * 4($k1)
        .endr
        mfhi    $t0
        mflo    $t1
        mfc0    $t2, CP0_EPC            /* there is one EPC, and other threads' exceptions may overwrite it */
        mfc0    $t3, CP0_STATUS
        sw      $t0, FRAME_HI($k1)
        sw      $t1, FRAME_LO($k1)
        sw      $t2, FRAME_EPC($k1)
        sw      $t3, FRAME_STATUS($k1)
        move    $s0, $k1                /* C code preserves s0, so we still have the frame after the call */
        addiu   $sp, $k1, -ARGUMENT_SLOTS

        ins     $t3, $zero, 0, 5        /* clear IE, EXL and UM: plain kernel mode, with interrupts off */
        mtc0    $t3, CP0_STATUS
        ehb
        move    $a0, $s0
        jal     trap
        move    $a0, $s0                /* and on into resume(frame) */

/* The way out: the same steps backwards. The frame's Status has EXL set, so interrupts stay off until eret. */
        .globl  resume
resume: lw      $t0, FRAME_HI($a0)
        lw      $t1, FRAME_LO($a0)
        lw      $t2, FRAME_EPC($a0)
        mthi    $t0
        mtlo    $t1
        mfc0    $t0, CP0_STATUS
        lw      $t1, FRAME_STATUS($a0)
        ins     $t0, $t1, 0, 5          /* the frame's mode, which takes effect when eret clears EXL */
        mtc0    $t0, CP0_STATUS
        mtc0    $t2, CP0_EPC
        move    $k1, $a0
        .irp    n, 29, ALL_BUT_K0_K1_SP
        lw      $\n, \n * 4($k1)
        .endr
        eret

/* The ROM jumps here, with the arguments of kernel_main in a0 to a3. All that C still needs is a stack. */
        .globl  kernel_entry
kernel_entry:
        la      $sp, boot_stack_top - ARGUMENT_SLOTS
        j       kernel_main

        .bss
        .balign 8
        .space  2048
boot_stack_top:
        .globl  user_frame, refill_directory
user_frame:
        .space  4
refill_directory:
        .space  4
