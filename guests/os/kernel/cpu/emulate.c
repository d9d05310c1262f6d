/*
 * Instructions that trap, but that programs built for Linux expect to work: a load or store at an address that is not a
 * multiple of its size, and reading the thread pointer on a CPU that has none. The kernel decodes the instruction, does
 * to the saved registers what it would have done, and moves EPC past it. The program only finds it slow.
 */
#include "process/process.h"

#define OPCODE(instruction) ((instruction) >> 26)
#define RS(instruction) ((instruction) >> 21 & 31)
#define RT(instruction) ((instruction) >> 16 & 31)
#define RD(instruction) ((instruction) >> 11 & 31)
#define FUNCTION(instruction) ((instruction) & 63)

enum opcode {
    SPECIAL, REGIMM, J, JAL, BEQ, BNE, BLEZ, BGTZ, COP1 = 0x11, COP1X = 0x13, BEQL, BNEL, BLEZL, BGTZL,
    LH = 0x21, LW = 0x23, LHU = 0x25, SH = 0x29, SW = 0x2b, LWC1 = 0x31, LDC1 = 0x35, SWC1 = 0x39, SDC1 = 0x3d,
};

/* Reads the instruction that trapped. If it is in a delay slot, EPC names the branch before it. */
int fetch_instruction(const struct frame *frame, uint32_t cause, uint32_t *instruction)
{
    return copy_from_user(instruction, (void *)(frame->epc + (cause & CAUSE_BD ? 4 : 0)), sizeof *instruction);
}

/* FCSR has eight condition bits. The first is bit 23, and the others, which came later, start at bit 25. */
static bool fpu_condition(int number)
{
    fpu_release(current_thread);
    return current_thread->fpu.fcsr >> (number ? 24 + number : 23) & 1;
}

static bool branch_is_taken(const struct frame *frame, uint32_t branch)
{
    int32_t s = frame->registers[RS(branch)], t = frame->registers[RT(branch)];
    switch (OPCODE(branch)) {
    case BEQ: case BEQL: return s == t;
    case BNE: case BNEL: return s != t;
    case BLEZ: case BLEZL: return s <= 0;
    case BGTZ: case BGTZL: return s > 0;
    case COP1: return fpu_condition(RT(branch) >> 2) == (RT(branch) & 1);
    default: return RT(branch) & 1 ? s >= 0 : s < 0; /* REGIMM: bgez, bltz and their kin */
    }
}

/*
 * Where to go on after the trapped instruction. If it is in a delay slot, that is up to the branch before it, which
 * has already set its link register but must be decided again.
 */
static uint32_t next_pc(const struct frame *frame, uint32_t cause)
{
    if (!(cause & CAUSE_BD))
        return frame->epc + 4;
    uint32_t branch = 0, slot = frame->epc + 4;
    copy_from_user(&branch, (void *)frame->epc, sizeof branch);
    if (OPCODE(branch) == SPECIAL)
        return frame->registers[RS(branch)];
    if (OPCODE(branch) == J || OPCODE(branch) == JAL)
        return (slot & 0xf0000000) | (branch & 0x03ffffff) << 2;
    return slot + (branch_is_taken(frame, branch) ? (int16_t)branch * 4 : 4);
}

/* `rdhwr rt, $29` reads the thread pointer. */
int emulate_rdhwr(struct frame *frame, uint32_t cause)
{
    uint32_t instruction;
    TRY(fetch_instruction(frame, cause, &instruction));
    if ((instruction & 0xffe0ffff) != 0x7c00e83b)
        return -EINVAL;
    frame->epc = next_pc(frame, cause);
    frame->registers[RT(instruction)] = current_thread->thread_pointer;
    return 0;
}

/* Without Status.FR, an odd register is the upper half of the even one before it. */
static void *fp_register(int number)
{
    fpu_release(current_thread);
    struct fpu_state *fpu = &current_thread->fpu;
    return fpu->wide ? (uint32_t *)&fpu->registers[number] : (uint32_t *)&fpu->registers[number & ~1] + number % 2;
}

static int access_unaligned(struct frame *frame, uint32_t instruction, void *address)
{
    enum { LWXC1 = 0, LDXC1 = 1, SWXC1 = 8, SDXC1 = 9 };
    uint32_t *rt = &frame->registers[RT(instruction)];
    uint16_t half;
    switch (OPCODE(instruction)) {
    case LH:
    case LHU:
        TRY(copy_from_user(&half, address, 2));
        *rt = OPCODE(instruction) == LH ? (int16_t)half : half;
        return 0;
    case LW: return copy_from_user(rt, address, 4);
    case SH: return copy_to_user(address, rt, 2);
    case SW: return copy_to_user(address, rt, 4);
    case LWC1: return copy_from_user(fp_register(RT(instruction)), address, 4);
    case LDC1: return copy_from_user(fp_register(RT(instruction)), address, 8);
    case SWC1: return copy_to_user(address, fp_register(RT(instruction)), 4);
    case SDC1: return copy_to_user(address, fp_register(RT(instruction)), 8);
    case COP1X:
        switch (FUNCTION(instruction)) {
        case LWXC1: return copy_from_user(fp_register(instruction >> 6 & 31), address, 4);
        case LDXC1: return copy_from_user(fp_register(instruction >> 6 & 31), address, 8);
        case SWXC1: return copy_to_user(address, fp_register(RD(instruction)), 4);
        case SDXC1: return copy_to_user(address, fp_register(RD(instruction)), 8);
        }
    }
    return -EINVAL; /* ll and sc cannot be split */
}

int emulate_unaligned(struct frame *frame, uint32_t cause, uint32_t address)
{
    uint32_t instruction;
    TRY(fetch_instruction(frame, cause, &instruction));
    uint32_t next = next_pc(frame, cause); /* first, because a load may change the branch's operands */
    TRY(access_unaligned(frame, instruction, (void *)address));
    frame->epc = next;
    return 0;
}
