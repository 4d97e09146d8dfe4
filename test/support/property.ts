/** The same cases on every run. SEED and RUNS (a multiplier) explore others. */
export const runs = (numRuns) => ({
  seed: Number(process.env.SEED ?? 20261218),
  numRuns: numRuns * Number(process.env.RUNS ?? 1),
})
