/** What a build adds to the manifests' `config`. The examples in secrets.example.json never reach a board. */
import { isObject, type Manifest } from "../../project/manifest-file.js";
import type { Resolver } from "../../project/resolver.js";
import { EXAMPLE_SECRETS, isSecret } from "../../project/secrets.js";
import { parseSettings, projectConfig, settingsOver } from "../../project/settings.js";

export interface BoardConfig {
  /** Whole values, in place of the manifests'. */
  readonly open: Manifest;
  /** The same, for the names that either file of secrets has. */
  readonly secret: Manifest;
  /** The secrets that have only an example. */
  readonly unset: readonly string[];
}

/** The paths of the values that `example` has and none of `given` does. */
function absent(example: Manifest, given: readonly unknown[]): string[] {
  return Object.entries(example).flatMap(([name, value]) => {
    const found = given.flatMap((each) => (isObject(each) && Object.hasOwn(each, name) ? [each[name]] : []));
    if (found.length === 0) return name;
    return isObject(value) && found.every(isObject) ? absent(value, found).map((path) => `${name}.${path}`) : [];
  });
}

/** `words` are `NAME=VALUE`. */
export function boardConfig({ manifest, config, secrets }: Resolver, words: readonly string[]): BoardConfig {
  const { real, example } = secrets!;
  const settings = parseSettings(words, config);
  const project = projectConfig(manifest.config, { real, example: { file: example.file } });
  const all = { ...project, ...settingsOver(project, settings) };
  const changed = Object.keys({ ...real.values, ...settings }).map((name) => [name, all[name]] as const);

  return {
    open: Object.fromEntries(changed.filter(([name]) => !isSecret(secrets!, name))),
    secret: Object.fromEntries(changed.filter(([name]) => isSecret(secrets!, name))),
    unset: absent(example.values ?? {}, [real.values, settings]),
  };
}

/** Says which secrets a board would lack, and what to do. */
export function findLack({ secrets }: Resolver, { unset }: BoardConfig, readsConfig: boolean): string | undefined {
  const { real, example } = secrets!;
  const names = unset.map((name) => JSON.stringify(name)).join(", ");
  if (real.values)
    return names ? `${real.file} lacks ${names}, which ${EXAMPLE_SECRETS} has. Add your own.` : undefined;
  const noFile = `There is no ${real.file}. Copy ${EXAMPLE_SECRETS} to it, and put in your own values`;
  if (names) return `${noFile} for ${names}.`;
  // The author may have had secrets, and never have written their names down.
  const isUnlisted = readsConfig && example.values && Object.keys(example.values).length === 0;
  return isUnlisted ? `${noFile}, if the firmware needs any.` : undefined;
}
