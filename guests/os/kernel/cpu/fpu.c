/*
 * Lazy FPU switching. Most threads never use floating point, so a context switch leaves the FPU's registers alone
 * and merely disables it. They are swapped only when a thread other than their owner traps on an FPU instruction.
 */
#include "process/process.h"

#define FCSR_ENABLES(fcsr) ((fcsr) >> 7 & 31)
#define FCSR_CAUSE_SHIFT 12
#define FCSR_UNIMPLEMENTED 32 /* a cause that cannot be disabled */

/* fpu-registers.S */
uint32_t fpu_save(uint64_t registers[32], bool wide);
void fpu_load(const uint64_t registers[32], bool wide, uint32_t fcsr);

/* The thread whose values are in the FPU's registers, which need not be the one that is running. */
static struct thread *owner;

static void set_status_bit(uint32_t bit, bool value)
{
    uint32_t status = cp0_read(CP0_STATUS);
    cp0_write(CP0_STATUS, value ? status | bit : status & ~bit);
}

static uint32_t trapping_causes(uint32_t fcsr)
{
    return fcsr >> FCSR_CAUSE_SHIFT & (FCSR_ENABLES(fcsr) | FCSR_UNIMPLEMENTED);
}

void fpu_switch(const struct thread *next)
{
    set_status_bit(STATUS_CU1, next == owner);
}

/* Afterwards the thread's registers are in thread->fpu, where the kernel may read or change them. */
void fpu_release(struct thread *thread)
{
    if (thread != owner)
        return;
    set_status_bit(STATUS_CU1, true);
    owner->fpu.fcsr = fpu_save(owner->fpu.registers, owner->fpu.wide);
    owner = NULL;
    set_status_bit(STATUS_CU1, false);
}

/* The current thread has tried to use the FPU, and found it off. Its instruction will be tried again. */
void fpu_claim(void)
{
    if (owner)
        fpu_release(owner);
    owner = current_thread;
    struct fpu_state *fpu = &owner->fpu;
    fpu->used = true;
    set_status_bit(STATUS_FR, fpu->wide);
    set_status_bit(STATUS_CU1, true);
    /* Loading a cause that is enabled would raise its exception here, in the kernel. */
    fpu_load(fpu->registers, fpu->wide, fpu->fcsr & ~(trapping_causes(fpu->fcsr) << FCSR_CAUSE_SHIFT));
}

/* Says which floating-point exception has just trapped. */
int fpu_exception_code(void)
{
    static const uint8_t codes[] = {FPE_FLTRES, FPE_FLTUND, FPE_FLTOVF, FPE_FLTDIV, FPE_FLTINV, FPE_FLTINV};
    fpu_release(current_thread);
    uint32_t causes = trapping_causes(current_thread->fpu.fcsr);
    return causes ? codes[31 - __builtin_clz(causes)] : FPE_FLTINV;
}
