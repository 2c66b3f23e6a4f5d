/** Where a CommonJS package finds the runtime when jest runs ES modules, which such a package cannot require. */
export const RUNTIME_GLOBAL = "$xsRtosRuntime";
