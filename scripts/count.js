/** Prints the closing line of a CI run from vitest's JSON reports. What failed to load or to report counts as failed. */
import { existsSync, readFileSync } from "node:fs"

const files = process.argv.slice(2)
const reports = files.filter(existsSync).map((file) => JSON.parse(readFileSync(file, "utf8")))
const broken = (suite) =>
  suite.status === "failed" && suite.assertionResults.every((test) => test.status !== "failed")
const sum = (count) => reports.reduce((total, report) => total + count(report), 0)

const passed = sum((report) => report.numPassedTests)
const failed =
  sum((report) => report.numFailedTests + report.testResults.filter(broken).length) +
  (files.length - reports.length)
const skipped = sum((report) => report.numPendingTests)
console.log(`${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ""}`)
