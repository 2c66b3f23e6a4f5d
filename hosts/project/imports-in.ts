import { factsOf, type Import } from "./facts.js";

export type { Import };

export const importsIn = (file: string): readonly Import[] => factsOf(file).imports;
