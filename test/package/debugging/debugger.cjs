/**
 * Preloaded into the process under test. As an editor does, it finds the lines that end in "// stop" through a
 * script's source map, and sets one breakpoint for each. At each stop it prints the source line and `count`.
 */
/* eslint-disable @typescript-eslint/no-require-imports -- `--require` takes only CommonJS */
const { writeSync } = require("node:fs");
const { Session } = require("node:inspector");
const { eachMapping, originalPositionFor, TraceMap } = require("@jridgewell/trace-mapping");

const maps = new Map();
const session = new Session();
session.connect();

session.on("Debugger.scriptParsed", ({ params: { scriptId, sourceMapURL } }) => {
  if (!sourceMapURL?.startsWith("data:")) return;
  const map = new TraceMap(Buffer.from(sourceMapURL.split(",")[1], "base64").toString());
  maps.set(scriptId, map);
  const places = new Map();
  eachMapping(map, ({ source, originalLine, generatedLine, generatedColumn }) => {
    const line = map.sourcesContent[map.resolvedSources.indexOf(source)]?.split("\n")[originalLine - 1];
    if (!line?.endsWith("// stop") || places.has(line)) return;
    places.set(line, { scriptId, lineNumber: generatedLine - 1, columnNumber: generatedColumn });
  });
  for (const location of places.values()) session.post("Debugger.setBreakpoint", { location });
});

session.on("Debugger.paused", ({ params: { callFrames } }) => {
  const [{ location, callFrameId }] = callFrames;
  const place = { line: location.lineNumber + 1, column: location.columnNumber };
  const { source, line } = originalPositionFor(maps.get(location.scriptId), place);
  session.post("Debugger.evaluateOnCallFrame", { callFrameId, expression: "count" }, (_error, { result }) =>
    writeSync(1, `stopped at ${source}:${line} with ${result.value}\n`),
  );
});

session.post("Debugger.enable");
