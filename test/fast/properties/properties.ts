/** Checks every property of a family of random programs in one pass, and shrinks only for those that broke. */
import { beforeAll, expect, test } from "@jest/globals";
import fc from "fast-check";

export class Verdict<Property extends string> {
  readonly violations: { property: Property; message: string }[] = [];

  require(property: Property, holds: unknown, message: string): void {
    if (!holds) this.violations.push({ property, message });
  }
}

export function testProperties<Program, Property extends string>(
  names: Record<Property, string>,
  programs: fc.Arbitrary<Program>,
  judge: (program: Program) => Verdict<Property> | Promise<Verdict<Property>>,
  parameters: fc.Parameters<[Program]>,
): void {
  const broken = new Set<string>();

  beforeAll(async () => {
    const note = async (program: Program) =>
      (await judge(program)).violations.forEach(({ property }) => broken.add(property));
    await fc.assert(fc.asyncProperty(programs, note), { ...parameters, endOnFailure: true });
  }, 3_600_000);

  for (const [property, name] of Object.entries<string>(names)) {
    test(name, async () => {
      if (broken.has(property)) {
        // The same programs again, for fast-check to shrink and show the one that breaks this property.
        const holds = async (program: Program) => {
          expect(
            (await judge(program)).violations.find((violation) => violation.property === property),
          ).toBeUndefined();
        };
        await fc.assert(fc.asyncProperty(programs, holds), parameters);
      }
      expect([...broken]).not.toContain(property);
    });
  }
}

export const pick = fc.constantFrom;

export const list = <T>(item: fc.Arbitrary<T>, maxLength: number, minLength = 0) =>
  fc.array(item, { minLength, maxLength, size: "max" });

export const record = <T>(fields: { [Key in keyof T]: fc.Arbitrary<T[Key]> }) =>
  fc.record(fields, { noNullPrototype: true }) as fc.Arbitrary<T>;

export type ValueOf<Arbitrary> = Arbitrary extends fc.Arbitrary<infer T> ? T : never;
