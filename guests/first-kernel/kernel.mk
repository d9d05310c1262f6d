# Builds kernel.elf from every .c, .S and .s file in this folder, and the kit. `make run` boots it.
include kit/kit.mk
-include local.mk

CROSS ?= mipsel-linux-gnu-
CFLAGS ?= -O2 -g -Wall -Wextra
# How `make run` starts the emulator, and what else it is told, as in `make run FLAGS='--trace exceptions'`.
MIPSBOX ?= mipsbox
FLAGS ?=

SOURCES := $(sort $(wildcard *.c *.S *.s))

kernel.elf: $(SOURCES) $(wildcard *.h) $(KIT_FILES) Makefile
	$(CROSS)gcc $(CFLAGS) $(KIT_FLAGS) $(KIT_SOURCES) $(SOURCES) -lgcc -o $@

.PHONY: run clean
run: kernel.elf
	$(MIPSBOX) boot kernel.elf $(FLAGS)

clean:
	rm -f kernel.elf
