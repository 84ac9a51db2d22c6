// Runs the Khronos glTF validator on some files, and fails if it finds an error.
const { readFileSync } = require("node:fs");
const { validateBytes } = require("gltf-validator");

(async () => {
  for (const path of process.argv.slice(2)) {
    const { issues, info } = await validateBytes(new Uint8Array(readFileSync(path)), { maxIssues: 0 });
    const found = issues.messages.filter((message) => message.severity <= 1);
    const codes = [...new Set(found.map((message) => message.code))];
    const counts = `${info?.totalTriangleCount} triangles, ${issues.numErrors} errors, ${issues.numWarnings} warnings`;
    console.log(issues.numErrors ? "FAILED" : "ok", `${path}: ${counts}`, ...codes);
    if (issues.numErrors) process.exitCode = 1;
  }
})();
