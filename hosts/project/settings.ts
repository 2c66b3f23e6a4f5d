/**
 * What `mc/config` holds. Each of these goes over those before it, and must keep their types: the manifests' `config`,
 * secrets.example.json, secrets.json, and `NAME=VALUE`. No message here quotes a value, since any may be a secret.
 */
import { isObject, type Manifest } from "./manifest-file.js";
import type { Secrets } from "./secrets.js";
import { UserError } from "./user-error.js";

/** What mcconfig adds to every `config` that lacks them. */
const SCREEN_DEFAULTS = { format: "RGB565LE", rotation: 0 };

const KINDS = {
  string: "text, in quotes",
  number: "a number, such as 25, -0.5 or 0x48",
  boolean: "true or false",
  list: "a list in JSON, such as [1, 2]",
  object: 'an object in JSON, such as {"pin": 2}',
};

type Kind = keyof typeof KINDS;

/** Null has none: anything may replace it, and it may replace anything. */
function kindOf(value: unknown): Kind | undefined {
  if (value === null || value === undefined) return undefined;
  return Array.isArray(value) ? "list" : (typeof value as Kind);
}

const own = (object: Manifest, name: string): unknown => (Object.hasOwn(object, name) ? object[name] : undefined);

function misfit(source: string, name: string, kind: Kind): UserError {
  return new UserError(`${source}: "${name}" must be ${KINDS[kind]}, since that is its type in this project.`);
}

/** Objects are merged, and anything else is replaced. `source` and `path` name `over` in an error. */
function overlaid(under: Manifest, over: Manifest, source: string, path = ""): Manifest {
  const changed = Object.entries(over).map(([name, value]) => {
    const old = own(under, name);
    const [wanted, given] = [kindOf(old), kindOf(value)];
    if (wanted && given && wanted !== given) throw misfit(source, path + name, wanted);
    return [name, isObject(old) && isObject(value) ? overlaid(old, value, source, `${path}${name}.`) : value];
  });
  return { ...under, ...Object.fromEntries(changed) };
}

/** All but `NAME=VALUE`. `listed` is the manifests' `config`. */
export function projectConfig(listed: Manifest, secrets?: Secrets): Manifest {
  const files = secrets ? [secrets.example, secrets.real] : [];
  return files.reduce<Manifest>((under, { file, values = {} }) => overlaid(under, values, file), {
    ...SCREEN_DEFAULTS,
    ...listed,
  });
}

const COMMAND_LINE = "NAME=VALUE";

/** Undefined if `text` is not of that kind. */
function parse(text: string, kind: Kind): unknown {
  if (kind === "string") return text;
  if (kind === "number") {
    const number = text.trim() === "" ? NaN : Number(text);
    const losesDigits = /^\d+$/.test(text) && !Number.isSafeInteger(number);
    return Number.isFinite(number) && !losesDigits ? number : undefined;
  }
  try {
    const value: unknown = JSON.parse(kind === "boolean" ? text.toLowerCase() : text);
    return kindOf(value) === kind ? value : undefined;
  } catch {
    return undefined;
  }
}

/** The words of a command line as values, each of the type that it has in `config`. A new name's is a string. */
export function parseSettings(words: readonly string[], config: Manifest): Manifest {
  const entries = words.map((word, index) => {
    const [, name, text] = /^([\w-]+)=(.*)$/s.exec(word) ?? [];
    if (!name)
      throw new UserError(
        `Setting ${index + 1} is not NAME=VALUE, such as period=500. A name has letters, digits, _ and -.`,
      );
    const kind = kindOf(own(config, name)) ?? "string";
    const value = parse(text, kind);
    if (value === undefined) throw misfit(COMMAND_LINE, name, kind);
    return [name, value] as const;
  });
  return Object.fromEntries(entries);
}

/** The whole of each value of `config` that `settings` change. */
export function settingsOver(config: Manifest, settings: Manifest): Manifest {
  const all = overlaid(config, settings, COMMAND_LINE);
  return Object.fromEntries(Object.keys(settings).map((name) => [name, all[name]]));
}
