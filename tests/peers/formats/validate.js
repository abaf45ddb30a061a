// Prints the errors and warnings that Khronos' validator finds in the files that it is given.
const fs = require("fs");
const path = require("path");
const validator = require("gltf-validator");

// Small buffers share one pool, and the validator would read that from its start.
const read = (file) => new Uint8Array(fs.readFileSync(file));

(async () => {
  for (const file of process.argv.slice(2)) {
    const beside = async (uri) => read(path.join(path.dirname(file), decodeURIComponent(uri)));
    const { issues } = await validator.validateBytes(read(file), { externalResourceFunction: beside });
    for (const { severity, code, pointer, message } of issues.messages.filter((found) => found.severity < 2)) {
      console.log(`${severity ? "warning" : "error"}: ${path.basename(file)}: ${code} ${pointer}: ${message}`);
    }
    if (issues.numErrors) process.exitCode = 1;
  }
})();
