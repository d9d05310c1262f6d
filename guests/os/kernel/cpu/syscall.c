/*
 * Turns a `syscall` instruction into a call to the function that SYSCALL() defined for it. The arguments are in the
 * registers that vectors.S saved, and the result goes into them, for the program to find when they are restored.
 */
#include "fs/fs.h"
#include "process/process.h"

/* A function with fewer parameters ignores the rest, and a 64-bit parameter takes an even-odd pair. */
typedef long syscall_function(uint32_t, uint32_t, uint32_t, uint32_t, uint32_t, uint32_t);

static const struct syscall *by_number[SYS_LIMIT - SYS_FIRST];

/* The linker's list is in no order. Sorting it into an array now makes each call one look-up. */
void syscall_init(void)
{
    extern const struct syscall syscall_list[], syscall_list_end[];
    for (const struct syscall *call = syscall_list; call < syscall_list_end; call++) {
        if (call->number < SYS_FIRST || call->number >= SYS_LIMIT || by_number[call->number - SYS_FIRST])
            panic("a system call's number in abi/syscalls.h is out of range, or is used twice");
        by_number[call->number - SYS_FIRST] = call;
    }
}

/*
 * The number comes from the program. The subtraction is unsigned, so one comparison catches both too small and too
 * large.
 */
static long call_by_number(uint32_t number, const uint32_t *a)
{
    const struct syscall *call = number - SYS_FIRST < LENGTH(by_number) ? by_number[number - SYS_FIRST] : NULL;
    trace_report(TRACE_CALL, number, a, call ? call->declaration : "");
    long result = -ENOSYS;
    if (call) {
        if (call->locks_fs)
            fs_lock();
        result = ((syscall_function *)call->function)(a[0], a[1], a[2], a[3], a[4], a[5]);
        if (call->locks_fs)
            fs_unlock();
    }
    trace_report(TRACE_RETURN, result, a, "");
    return result;
}

void syscall_dispatch(struct frame *frame)
{
    uint32_t *registers = frame->registers;
    uint32_t number = registers[REG_V0];
    uint32_t arguments[7] = {registers[REG_A0], registers[REG_A1], registers[REG_A2], registers[REG_A3]};
    /* Most calls need nothing from the stack, so a bad stack pointer just leaves zeros. */
    copy_from_user(arguments + 4, (void *)(registers[REG_SP] + ARGUMENT_SLOTS), 3 * sizeof(uint32_t));

    keep_some_pages_free();
    frame->epc += 4; /* or the program would make the same call for ever */
    current_thread->frame_replaced = false;
    bool indirect = number == SYS_syscall; /* the real number is the first argument */
    long result = call_by_number(indirect ? arguments[0] : number, arguments + indirect);

    /* After execve or sigreturn the registers belong to other code, and a result would spoil two of them. */
    if (current_thread->frame_replaced)
        return;
    if (result == -ERESTART && signal_restarts_calls()) {
        frame->epc -= 4; /* the registers are untouched, so it makes the call again once any handler has run */
        return;
    }
    if (result == -ERESTART)
        result = -EINTR;
    /* The C library turns these two registers into -1 and errno. */
    registers[REG_A3] = result < 0;
    registers[REG_V0] = result < 0 ? -result : result;
}
