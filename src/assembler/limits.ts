/** Past these, the assembler refuses a program. docs/limits.md lists them. */
export const LIMITS = {
  sourceBytes: 16 * 2 ** 20,
  /** Code and data together. */
  programBytes: 256 * 2 ** 20,
  /** After macros, repeats and includes have been expanded. */
  tokens: 4_000_000,
  /** Runs of code or data at separate addresses. */
  pieces: 250,
  /** Of includes, macros, repeats and conditionals, within one another. */
  nesting: 64,
  expressionNesting: 200,
  passes: 12,
  reportedErrors: 50,
  /** A file with so many bad statements is no source, and is not read to its end. */
  mistakes: 5000,
} as const;
