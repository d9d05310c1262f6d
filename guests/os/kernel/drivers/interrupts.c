/*
 * The two 8259 interrupt controllers. The board has more devices than the CPU has interrupt inputs, so they share one.
 * The slave feeds the master's input 2, and the master feeds the CPU, and tells it which device is asking.
 */
#include "drivers.h"

#define MASTER 0x20
#define SLAVE 0xa0
#define COMMAND(chip) PORT8(chip)
#define DATA(chip) PORT8((chip) + 1)

#define CASCADE_INPUT 2
#define END_OF_INTERRUPT 0x20
/* Reading this register of the system controller acknowledges an interrupt, and gives its number. */
#define INTERRUPT_ACKNOWLEDGE GT64120(0xc34)

/* After the first command, the chip takes three bytes of settings in a fixed order. Any later byte is its mask. */
static void init_chip(int chip, int first_irq, uint8_t cascade, uint8_t enabled)
{
    enum { ICW1_EDGE_TRIGGERED = 0x11, ICW4_8086_MODE = 0x01 };
    COMMAND(chip) = ICW1_EDGE_TRIGGERED;
    DATA(chip) = first_irq;
    DATA(chip) = cascade;
    DATA(chip) = ICW4_8086_MODE;
    DATA(chip) = ~enabled;
}

void interrupts_init(void)
{
    init_chip(MASTER, 0, 1 << CASCADE_INPUT, 1 << CASCADE_INPUT | 1 << IRQ_UART | 1 << IRQ_TERMINAL_SIZE);
    init_chip(SLAVE, 8, CASCADE_INPUT, 1 << (IRQ_DISK - 8));
}

void device_interrupt(void)
{
    uint8_t irq = INTERRUPT_ACKNOWLEDGE;
    if (irq == IRQ_UART)
        terminal_interrupt();
    else if (irq == IRQ_TERMINAL_SIZE)
        terminal_size_interrupt();
    else if (irq == IRQ_DISK)
        disk_interrupt();
    /* A controller holds back further interrupts until it is told that this one is over. */
    if (irq >= 8)
        COMMAND(SLAVE) = END_OF_INTERRUPT;
    COMMAND(MASTER) = END_OF_INTERRUPT;
}
