/*
 * Decides what each exception means. An exception is the only way into the kernel: an interrupt from a device, a
 * system call, a page fault, or a mistake by the program, which becomes a signal.
 */
#include "drivers/drivers.h"
#include "process/process.h"
#include "time/clock.h"

#define DEVICE_LINE INTERRUPT_LINE(2)
#define TIMER_LINE INTERRUPT_LINE(7)

static bool has_user_local;

void trap_init(void)
{
    extern char exception_base[];
    cp0_write(CP0_STATUS, STATUS_BEV); /* EBase may change only while BEV is set */
    cp0_write(CP0_EBASE, exception_base);
    cp0_write(CP0_CAUSE, 0);
    /* This clears BEV, so exceptions now come to us. It unmasks two lines, but neither interrupts until IE is set. */
    cp0_write(CP0_STATUS, DEVICE_LINE | TIMER_LINE);

    /* Let programs use rdhwr for the CPU's number, the cache line size, Count, its rate, and their thread pointer. */
    has_user_local = cp0_read(CP0_CONFIG3) & CONFIG3_ULRI;
    cp0_write(CP0_HWRENA, 0xf | has_user_local << 29);
}

/* Without the UserLocal register, reading the thread pointer traps, and emulate_rdhwr() answers. */
void set_thread_pointer(uint32_t pointer)
{
    if (has_user_local)
        cp0_write(CP0_USERLOCAL, pointer);
}

/*
 * Cause has a bit for each line that is asking, and both may be. A line that we leave asking interrupts again at once.
 */
static void handle_interrupt(uint32_t cause)
{
    if (cause & TIMER_LINE)
        clock_interrupt();
    if (cause & DEVICE_LINE)
        device_interrupt();
}

/* If the fault can be mended, EPC is left alone, so the program tries the same instruction again and never knows. */
static void handle_page_fault(uint32_t address, bool write)
{
    int error = space_fault(current->space, address, write);
    if (error == -ENOMEM)
        kill_for_memory();
    else if (error == -EFAULT)
        signal_fault(SIGSEGV, area_find(current->space, address) ? SEGV_ACCERR : SEGV_MAPERR, address);
    else if (error)
        signal_fault(SIGBUS, BUS_ADRERR, address);
}

/* A `break` or trap instruction. The compiler's checks put a code in it that says what went wrong. */
static void handle_break(const struct frame *frame, uint32_t cause)
{
    enum { OVERFLOW = 6, DIVISION_BY_ZERO = 7 };
    uint32_t instruction = 0;
    fetch_instruction(frame, cause, &instruction);
    /* Assemblers put the code in either half of a break's field. A trap that has an immediate has no code. */
    uint32_t upper = instruction >> 16 & 0x3ff, lower = instruction >> 6 & 0x3ff;
    uint32_t code = CAUSE_CODE(cause) == EXC_BP && upper ? upper : lower;
    if (instruction >> 26 != 0)
        code = 0;
    if (code == OVERFLOW || code == DIVISION_BY_ZERO)
        signal_fault(SIGFPE, code == OVERFLOW ? FPE_INTOVF : FPE_INTDIV, frame->epc);
    else
        signal_fault(SIGTRAP, TRAP_BRKPT, frame->epc);
}

static void handle_user_exception(struct frame *frame, uint32_t cause)
{
    /* Read this now. If we sleep, another thread's exception will overwrite it. */
    uint32_t address = cp0_read(CP0_BADVADDR);
    switch (CAUSE_CODE(cause)) {
    case EXC_INT:
        handle_interrupt(cause);
        break;
    case EXC_SYS:
        syscall_dispatch(frame);
        break;
    /* A load or a store met an entry that is not valid, or (MOD) a store met one that is not writable. */
    case EXC_TLBL:
    case EXC_TLBS:
    case EXC_MOD:
        handle_page_fault(address, CAUSE_CODE(cause) != EXC_TLBL);
        break;
    case EXC_ADEL:
    case EXC_ADES:
        /* An address error is either an address in the kernel, or one that is not a multiple of its size. */
        if (address >= KSEG0 || frame->epc % 4)
            signal_fault(SIGBUS, BUS_ADRALN, address);
        else if (emulate_unaligned(frame, cause, address) < 0)
            signal_fault(area_find(current->space, address) ? SIGBUS : SIGSEGV, BUS_ADRALN, address);
        break;
    case EXC_CPU:
        /* Coprocessor 1 is the FPU, which is switched off until it is wanted. Coprocessor 0 is never allowed. */
        if (CAUSE_COPROCESSOR(cause) == 1)
            fpu_claim();
        else
            signal_fault(SIGILL, ILL_ILLOPC, frame->epc);
        break;
    case EXC_BP:
    case EXC_TR:
        handle_break(frame, cause);
        break;
    case EXC_OV:
        signal_fault(SIGFPE, FPE_INTOVF, frame->epc);
        break;
    case EXC_FPE:
        signal_fault(SIGFPE, fpu_exception_code(), frame->epc);
        break;
    case EXC_RI:
        /* A "reserved instruction" is one that this CPU lacks. There is one that we can do for it. */
        if (emulate_rdhwr(frame, cause) < 0)
            signal_fault(SIGILL, ILL_ILLOPC, frame->epc);
        break;
    default:
        signal_fault(SIGILL, ILL_ILLOPC, frame->epc);
    }
}

/* The moment before returning to a program is the one place where it is preempted, and where signals reach it. */
NORETURN void leave_kernel(void)
{
    preempt_if_due();
    signal_deliver();
    resume(current_thread->frame);
}

/*
 * vectors.S calls this for every exception but a TLB refill. If it came from a program, this never returns, but leaves
 * through leave_kernel(). If it came from the kernel, it must be an interrupt in the idle loop, and anything else is a
 * bug of ours.
 */
void trap(struct frame *frame)
{
    uint32_t cause = cp0_read(CP0_CAUSE);
    if (frame->status & STATUS_UM) {
        handle_user_exception(frame, cause);
        leave_kernel();
    }
    if (CAUSE_CODE(cause) != EXC_INT) {
        print("\nkernel: unexpected exception: %s\n", exception_name(cause));
        dump_registers(frame->registers);
        halt();
    }
    handle_interrupt(cause);
    /* See wait_for_interrupt, in switch.S. */
    frame->epc = (uint32_t)wait_is_over;
}
