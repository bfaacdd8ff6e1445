// Prints "<passed> <failed> <skipped>" from a Vitest JSON report. JavaScript, so that it works when the install failed.
import { readFileSync } from 'node:fs';

/** @type {{ testResults: { status: string, assertionResults: { status: string }[] }[] }} */
const report = JSON.parse(readFileSync(process.argv[2] ?? 0, 'utf8'));
const counts = { passed: 0, failed: 0, skipped: 0 };

for (const file of report.testResults) {
  const statuses = file.assertionResults.map(({ status }) => status);
  // A file that did not load, or whose hook threw, has failed without a failed test.
  if (file.status === 'failed' && !statuses.includes('failed')) counts.failed++;
  for (const status of statuses) counts[status === 'passed' || status === 'failed' ? status : 'skipped']++;
}
console.log(`${counts.passed} ${counts.failed} ${counts.skipped}`);
