import type { Glossary } from '../glossary.js';
import { GLOSSARY as MIPS32 } from '../mips/glossary.js';

const CALLS = `Make a system call; r14 points at its arguments, and r1 gets the result
0: exit
1, 2: open and close a file
3, 4: read and write: a descriptor, an address and a count
5: printf: the address of a format, and then the values`;

export const GLOSSARY: Glossary = [[/syscall|trap/, CALLS], [/halt/, 'End the program'], ...MIPS32];
