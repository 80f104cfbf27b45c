/** Prints the closing line of a CI run from vitest's JSON reports. A suite that failed to load counts as failed. */
import { readFileSync } from "node:fs"

const reports = process.argv.slice(2).map((file) => JSON.parse(readFileSync(file, "utf8")))
const broken = (suite) =>
  suite.status === "failed" && suite.assertionResults.every((test) => test.status !== "failed")
const sum = (count) => reports.reduce((total, report) => total + count(report), 0)
const failed = sum((report) => report.numFailedTests + report.testResults.filter(broken).length)
console.log(`${sum((report) => report.numPassedTests)} passed, ${failed} failed`)
