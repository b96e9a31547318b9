/** Runs each job in turn, `rounds` times over, so that noise falls on all alike. Gives the medians of each job's numbers. */
async function medians(rounds, jobs) {
  const results = jobs.map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, job] of jobs.entries()) if (job) results[index].push(await job());
  const median = (all, key) => all.map((one) => one[key]).sort((a, b) => a - b)[rounds >> 1];
  return results.map((all) => Object.fromEntries(Object.keys(all[0] ?? {}).map((key) => [key, median(all, key)])));
}

/** A figure counts only if the work was done. */
function requireCount(what, found, expected) {
  if (found !== expected) throw new Error(`Expected ${expected} ${what}, but found ${found}.`);
}

module.exports = { medians, requireCount };
