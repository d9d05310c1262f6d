/*
 * The clock, built on two of the CPU's registers. Count goes up at a steady rate, and there is an interrupt when it
 * equals Compare. There is no regular tick: Compare is set for the next thing that is due, so an idle machine really
 * rests.
 */
#include "drivers/drivers.h"
#include "process/process.h"

/* Count runs at 160 MHz: 25 nanoseconds for every 4 counts. */
#define COUNTS_TO_TIME(counts) ((counts) * 25 / 4)
#define TIME_TO_COUNTS(time) (((time) / 25 + 1) * 4)

/* Count wraps every 27 seconds, and we must see each wrap. In nanoseconds, this much still fits in 32 bits. */
#define LONGEST_REST (4 * SECOND)

static uint64_t counts; /* Count, widened */
static uint64_t boot_date;
static uint64_t next_interrupt = NEVER;

void clock_init(void)
{
    cp0_write(CP0_COUNT, 0);
    boot_date = rtc_read() * SECOND;
    clock_interrupt();
}

/* Adding the 32-bit difference is right even if Count has wrapped since we last looked. */
uint64_t clock_now(void)
{
    counts += cp0_read(CP0_COUNT) - (uint32_t)counts;
    return COUNTS_TO_TIME(counts);
}

uint64_t clock_since_1970(void)
{
    return boot_date + clock_now();
}

/* Makes sure that there is a timer interrupt no later than the deadline. */
void clock_interrupt_by(uint64_t deadline)
{
    if (deadline >= next_interrupt)
        return;
    uint64_t now = clock_now();
    uint32_t delay = deadline > now ? MIN(deadline - now, LONGEST_REST) : 0;
    next_interrupt = now + delay;

    /* If Count has passed Compare before Compare is set, there would be no interrupt until Count came round again. */
    for (uint32_t margin = TIME_TO_COUNTS(delay);; margin *= 2) {
        uint32_t target = cp0_read(CP0_COUNT) + margin;
        cp0_write(CP0_COMPARE, target); /* this also withdraws the last interrupt */
        if ((int32_t)(target - cp0_read(CP0_COUNT)) > 0)
            return;
    }
}

/*
 * We do not know which deadline this interrupt was for. So look at them all, and set the timer for the earliest that is
 * left.
 */
void clock_interrupt(void)
{
    uint64_t now = clock_now();
    next_interrupt = NEVER;
    clock_interrupt_by(now + LONGEST_REST);
    sample_load(now);
    FOR_EACH_PROCESS(process) {
        timers_check(process);
        check_cpu_limit(process);
    }
    FOR_EACH_THREAD(thread) {
        if (thread->wake_time <= now)
            wake(thread);
        else
            clock_interrupt_by(thread->wake_time);
    }
    request_reschedule(); /* the running thread's slice may be over */
}
