import { expect, test } from "@jest/globals";
import { cli, succeed } from "../../support/commands.js";
import { folderWith, readText, writeFiles } from "../../support/folders.js";

const project = folderWith({
  "manifest.json": { config: { heater: true, limit: 20 } },
  "secrets.json": { token: "hunter22/+" },
  "main.js": `import config from "mc/config";
    import { spawn } from "xs-rtos";
    export default () => spawn({}, function* () {
      if (!config.heater) throw new Error(\`GET /?key=\${encodeURIComponent(config.token)}&limit=\${config.limit + 5}\`);
    });`,
});
const SHOWN = "GET /?key=[secret token]&limit=30";

test.each([
  ["run", "--trace", "trace.json"],
  ["explore", "--runs", "1"],
])("%s gives the firmware typed settings and its secrets, and shows no secret", async (command, ...flags) => {
  const { status, stderr } = await cli(project, [command, "main.js", "heater=false", "limit=25", ...flags]);
  expect(status).toBe(1);
  for (const text of [stderr, ...(command === "run" ? [readText(project, "trace.json")] : [])])
    expect([text, text.includes("hunter")]).toEqual([expect.stringContaining(SHOWN), false]);
});

test("a secret that NAME=VALUE gives is hidden too", async () => {
  const { stderr } = await cli(project, ["run", "main.js", "heater=false", "limit=25", "token=hunter33"]);
  expect(stderr).toContain(SHOWN);
});

test("in a repository, commands warn until git ignores the secrets, and build says where it put them", async () => {
  await succeed(project, "git", ["init"]);
  const warning = /git does not ignore .*secrets\.json\. Add it to \.gitignore/;
  expect((await cli(project, ["run", "main.js"])).stderr).toMatch(warning);
  const { stderr } = await cli(project, ["build", "main.js", "--target", "esp32"]);
  expect(stderr).toMatch(warning);
  expect(stderr).toContain("Its xs-rtos/secrets.json holds your secrets");
  writeFiles(project, { ".gitignore": "secrets.json\n" });
  expect((await cli(project, ["run", "main.js"])).stderr).not.toContain("git");
});
