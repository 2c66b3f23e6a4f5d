/** For test runners, which meet files one at a time with no entry file: finds the project that each belongs to. */
import { dirname, join } from "node:path";
import { findTarget } from "./targets/index.js";
import { projectTarget } from "./targets/project-target.js";
import { findUserManifest } from "./manifest-file.js";
import { Resolver } from "./resolver.js";
import { secretsFolder } from "./secrets.js";
import { isDependency, isSdkLibrary } from "./sdk-files.js";
import { UserError } from "./user-error.js";

export class Projects {
  private readonly resolvers = new Map<string, Resolver>();
  /** For each folder that another project's manifest led to, a file in that project. */
  private readonly borrowers = new Map<string, string>();

  /** `root` is the folder whose project has the packages and the SDK's files that no other has claimed. */
  resolverOf(file: string, root: string): Resolver {
    const home = this.homeOf(file, root);
    const nearest = findUserManifest(home);
    let resolver = this.resolverFor(nearest, home);
    // A manifest that one above it includes is a library's.
    for (let above = nearest; above && (above = outerManifest(above));) {
      const outer = this.resolverFor(above, home);
      if (outer.manifest.files.includes(nearest!)) resolver = outer;
    }
    return resolver;
  }

  resolverOfPackages(root: string): Resolver {
    return this.resolverOf(join(root, "main.js"), root);
  }

  /** Notes that `importer` reached `file` by a name in its manifest, which therefore goes for that file's imports. */
  lend(file: string, importer: string, root: string): void {
    const home = this.homeOf(importer, root);
    if (dirname(file) !== dirname(home)) this.borrowers.set(dirname(file), home);
  }

  private homeOf(file: string, root: string): string {
    return (
      this.borrowers.get(dirname(file)) ?? (isDependency(file) || isSdkLibrary(file) ? join(root, "main.js") : file)
    );
  }

  private resolverFor(manifest: string | undefined, file: string): Resolver {
    const name = projectTarget(file)?.name;
    const platform = name === "none" ? undefined : name && (findTarget(name)?.platform ?? name);
    return this.forPlatform(manifest, platform, file);
  }

  forPlatform(manifest: string | undefined, platform: string | undefined, file: string): Resolver {
    const key = JSON.stringify([manifest ?? secretsFolder(file), platform]);
    if (this.resolvers.get(key)?.isStale ?? true) this.resolvers.set(key, new Resolver(manifest, { platform }, file));
    return this.resolvers.get(key)!;
  }
}

export function checkPlatform({ manifest, options }: Resolver): void {
  if (manifest.errors.length > 0)
    throw new UserError(`The manifest does not allow ${options.platform}:\n${manifest.errors.join("\n")}`);
}

function outerManifest(manifest: string): string | undefined {
  const outer = findUserManifest(dirname(manifest));
  return outer === manifest ? undefined : outer;
}

/** One for the process, since a runner's resolver and its transform must agree. */
export const projects = new Projects();
