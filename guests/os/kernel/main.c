/*
 * From the ROM's jump to the first process. The kernel sets up each of its parts, makes one process by hand, and has
 * it execute /bin/init. From then on the kernel does nothing of its own accord: it only answers exceptions.
 */
#include "cpu/cpu.h"
#include "drivers/drivers.h"
#include "file/file.h"
#include "fs/fs.h"
#include "process/process.h"
#include "time/clock.h"

#define INIT_PATH "/bin/init"
#define MINIMUM_RAM (4 * MB)

static char command_line[2 * KB];

NORETURN void panic(const char *reason)
{
    print("kernel: cannot go on: %s\n", reason);
    halt();
}

/* Process 1 begins here. Reading the disk means sleeping, which only a thread can do. */
static void run_init(void)
{
    disk_init();
    fs_mount();
    current->directory = inode_hold(fs.root);
    devices_init();
    proc_init();
    /* Standard input, output and error. Every other process inherits them from here. */
    for (int fd = 0; fd < 3; fd++)
        open_console();
    if (exec_from_kernel(INIT_PATH, command_line) < 0)
        panic("there is no " INIT_PATH " to run");
    /* exec has filled in a frame, so we "return" to a program that has never run. */
    leave_kernel();
}

/* Joins the arguments that the ROM gave us into one string, which init will run as a shell command. */
static void save_command_line(int argc, char **argv)
{
    size_t length = 0, size = sizeof command_line;
    for (int i = 1; i < argc; i++) {
        length += snprintf(command_line + length, size - length, i == 1 ? "%s" : " %s", argv[i]);
        if (length >= size)
            panic("the command line is longer than 2 KB");
    }
}

NORETURN void kernel_main(int argc, char **argv, char **environment UNUSED, uint32_t ram_size)
{
    save_command_line(argc, argv);
    ram_size = MIN(ram_size, RAM_LIMIT);
    if (ram_size < MINIMUM_RAM)
        panic("it takes 4 MB of memory");
    trap_init();
    syscall_init();
    tlb_init();

    /* These three take their tables from the start of free memory; the rest then becomes pages. */
    boot_memory_init(ram_size);
    table_init(ram_size);
    cache_init(ram_size);
    page_init();

    space_init();
    signal_frame_init();
    interrupts_init();
    clock_init();
    terminal_init();
    print("mipsbox mini OS: %u KB free, %d TLB entries\n", free_page_count() * (PAGE_SIZE / KB), tlb_entries);

    /* Every other process is a copy of its parent. This one has none, so what fork would copy is filled in by hand. */
    init_process = process_create();
    init_process->space = space_create();
    init_process->group = init_process->session = init_process->pid;
    init_process->umask = 022;
    limits_init(init_process);
    dispatch_first(thread_create(init_process, run_init));
}
