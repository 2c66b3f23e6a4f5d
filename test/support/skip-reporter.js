/** Names the skipped tests after a run. With CI=true, any of them fails it. */
export default class SkipReporter {
  onRunComplete(_contexts, { testResults }) {
    const all = testResults.flatMap((file) => file.testResults);
    this.skipped = all.filter(({ status }) => status !== "passed" && status !== "failed");
    // A name pattern marks every other test as skipped.
    if (process.argv.some((argument) => /^(-t|--testNamePattern)/.test(argument))) this.skipped = [];
    for (const { fullName } of this.skipped) process.stderr.write(`skipped: ${fullName}\n`);
    if (this.getLastError()) process.stderr.write("With CI=true, a skipped test is a failure.\n");
  }

  getLastError() {
    if (process.env.CI === "true" && this.skipped?.length > 0)
      return new Error(`${this.skipped.length} tests were skipped.`);
  }
}
