/*
 * Running a signal handler. The kernel saves the program's registers on the program's own stack, and makes it look
 * as if the handler had been called from two instructions that call rt_sigreturn, which puts the registers back.
 *
 * The kernel cannot simply call the handler, which would then run in kernel mode. And since it keeps nothing itself, a
 * handler may be interrupted by another, or may leave by longjmp and never return.
 */
#include "process.h"

struct signal_frame {
    uint32_t argument_slots[4];
    struct siginfo info;
    struct ucontext context;
};

static uint32_t *return_page;

/* One page holds those two instructions, and every program has it mapped. */
void signal_frame_init(void)
{
    return_page = page_allocate_zeroed();
    return_page[0] = 0x24020000 | SYS_rt_sigreturn; /* li v0, SYS_rt_sigreturn */
    return_page[1] = 0x0000000c;                    /* syscall */
}

int signal_map_return_page(struct space *space)
{
    TRY(area_add(space, &(struct area){.start = SIGNAL_RETURN_PAGE, .end = SIGNAL_RETURN_PAGE + PAGE_SIZE,
                                       .protection = PROT_READ | PROT_EXEC}));
    TRY(space_set_entry(space, SIGNAL_RETURN_PAGE, PTE_FOR(return_page)));
    page_hold(return_page);
    return 0;
}

/* The alternate stack, with flags that say whether there is one and whether we are on it. */
struct signal_stack signal_stack_now(void)
{
    struct signal_stack stack = current_thread->signal_stack;
    uint32_t sp = current_thread->frame->registers[REG_SP];
    stack.flags = !stack.size ? SS_DISABLE : sp - stack.base < stack.size ? SS_ONSTACK : 0;
    return stack;
}

static void save_machine(struct sigcontext *machine)
{
    const struct frame *frame = current_thread->frame;
    machine->pc = frame->epc;
    machine->hi = frame->hi;
    machine->lo = frame->lo;
    for (int i = 1; i < 32; i++)
        machine->registers[i] = frame->registers[i];
    fpu_release(current_thread);
    machine->used_fpu = current_thread->fpu.used;
    machine->fcsr = current_thread->fpu.fcsr;
    memcpy(machine->fp_registers, current_thread->fpu.registers, sizeof machine->fp_registers);
}

static void restore_machine(const struct sigcontext *machine)
{
    struct frame *frame = current_thread->frame;
    frame->epc = machine->pc;
    frame->hi = machine->hi;
    frame->lo = machine->lo;
    for (int i = 1; i < 32; i++)
        frame->registers[i] = machine->registers[i];
    fpu_release(current_thread);
    current_thread->fpu.fcsr = machine->fcsr;
    memcpy(current_thread->fpu.registers, machine->fp_registers, sizeof machine->fp_registers);
}

/*
 * Fails if the frame cannot be written. `mask_afterwards` is the set of blocked signals that sigreturn is to put back.
 */
int signal_enter_handler(const struct siginfo *info, uint64_t mask_afterwards)
{
    const struct action *action = &current->actions[info->signal - 1];
    uint32_t *registers = current_thread->frame->registers;
    struct signal_stack stack = signal_stack_now();
    struct signal_frame saved = {.info = *info, .context = {.stack = stack, .mask.bits = mask_afterwards}};
    save_machine(&saved.context.machine);

    /*
     * An alternate stack lets a program handle the overflow of its usual one. If we are on it already, we go on down
     * it.
     */
    uint32_t top = action->flags & SA_ONSTACK && !stack.flags ? stack.base + stack.size : registers[REG_SP];
    struct signal_frame *user = (void *)ROUND_DOWN(top - sizeof saved, 16);
    TRY(copy_to_user(user, &saved, sizeof saved));

    registers[REG_A0] = info->signal;
    registers[REG_A1] = (uint32_t)&user->info;
    registers[REG_A2] = action->flags & SA_SIGINFO ? (uint32_t)&user->context : (uint32_t)&user->context.machine;
    registers[REG_SP] = (uint32_t)user;
    registers[REG_RA] = SIGNAL_RETURN_PAGE;
    /* Position-independent code expects to find its own address in t9. */
    current_thread->frame->epc = registers[REG_T9] = (uint32_t)action->handler;
    return 0;
}

/*
 * The handler has returned. The saved registers were on the program's stack, so it may have changed them, but Status is
 * not among them: it cannot come back in kernel mode.
 */
SYSCALL(rt_sigreturn, void)
{
    const struct signal_frame *user = (void *)current_thread->frame->registers[REG_SP];
    struct ucontext context;
    if (copy_from_user(&context, &user->context, sizeof context) < 0) {
        signal_fault(SIGSEGV, SEGV_MAPERR, (uint32_t)user);
        return -EFAULT;
    }
    restore_machine(&context.machine);
    current_thread->blocked = context.mask.bits & ~UNBLOCKABLE;
    current_thread->frame_replaced = true;
    return 0;
}
