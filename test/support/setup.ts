import fc from 'fast-check';

// REDOUBT_FUZZ=SEED turns the property tests into a longer run on other cases.
const fuzz = process.env.REDOUBT_FUZZ;
fc.configureGlobal({ seed: Number(fuzz ?? 1), numRuns: fuzz ? 1500 : 100 });
