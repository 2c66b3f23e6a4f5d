/**
 * Drivers, by the families in their `embedded:` names. The longest pattern that fits a name is used, and a module that
 * has types of its own, or a declaration by its whole name, wins over them all.
 */

/** Types alone: there is no such module. */
declare module "embedded:_drivers" {
  import type { Untyped } from "embedded:io/_common";

  export interface Vector {
    x: number;
    y: number;
    z: number;
  }

  /** Options and further members differ from chip to chip, and are not checked. */
  export class Driver {
    static [member: string]: Untyped;
    [member: string]: Untyped;
    constructor(options: Record<string, Untyped>);
    configure(options: Record<string, Untyped>): void;
    close(): void;
  }

  export class Sensor<Sample = Untyped> extends Driver {
    /** Some drivers give undefined for a reading that fails its checksum. */
    sample(): Sample & Record<string, Untyped>;
  }
}

declare module "embedded:RTC/*" {
  import { Driver } from "embedded:_drivers";

  export default class Clock extends Driver {
    /** In ms since 1970. Undefined until the clock has been set. */
    time: number | undefined;
  }
}

declare module "embedded:sensor/*" {
  import { Sensor } from "embedded:_drivers";

  export default class Driver extends Sensor {}
}

declare module "embedded:sensor/Temperature/*" {
  import { Sensor } from "embedded:_drivers";

  export default class Driver extends Sensor<{ temperature: number }> {}
}

declare module "embedded:sensor/Temperature/AMG88xx*" {
  import { Sensor } from "embedded:_drivers";

  export default class Driver extends Sensor {}
}

declare module "embedded:sensor/Temperature/MLX90614*" {
  import { Sensor } from "embedded:_drivers";

  export default class Driver extends Sensor {}
}

declare module "embedded:sensor/Humidity-Temperature/*" {
  import { Sensor } from "embedded:_drivers";

  export default class Driver extends Sensor<{
    hygrometer: { humidity: number };
    thermometer: { temperature: number };
  }> {}
}

declare module "embedded:sensor/Barometer-Temperature/*" {
  import { Sensor } from "embedded:_drivers";
  import type { Untyped } from "embedded:io/_common";

  export default class Driver extends Sensor<{
    barometer: { pressure: number };
    thermometer: { temperature: number };
  }> {}
  export { Driver as BMP180, Driver as BMP280 };
  export const Config: Untyped;
}

declare module "embedded:sensor/Accelerometer/*" {
  import { Sensor, type Vector } from "embedded:_drivers";

  export default class Driver extends Sensor<Vector> {}
}

declare module "embedded:sensor/Accelerometer-Gyroscope/*" {
  import { Sensor, type Vector } from "embedded:_drivers";
  import type { Untyped } from "embedded:io/_common";

  export default class Driver extends Sensor<{ accelerometer: Vector; gyroscope: Vector }> {}
  export { Driver as MPU6050 };
  export const Config: Untyped;
}

declare module "embedded:sensor/Magnetometer/*" {
  import { Sensor } from "embedded:_drivers";
  import type { Untyped } from "embedded:io/_common";

  export default class Driver extends Sensor {}
  export { Driver as HMC5883 };
  export const Config: Untyped;
}

declare module "embedded:sensor/Proximity-Temperature/*" {
  import { Sensor } from "embedded:_drivers";
  import type { Untyped } from "embedded:io/_common";

  export default class Driver extends Sensor {}
  export { Driver as URM09 };
  export const Config: Untyped;
}

declare module "embedded:sensor/Barometer-Humidity-Temperature/*" {
  import { Sensor } from "embedded:_drivers";
  import type { Untyped } from "embedded:io/_common";

  export default class Driver extends Sensor {}
  export const BME68x: Untyped;
}

declare module "embedded:sensor/AmbientLight-Proximity/LTR553ALS*" {
  import { Sensor } from "embedded:_drivers";
  import type { Untyped } from "embedded:io/_common";

  export default class Driver extends Sensor {}
  export const AlsMode: Untyped,
    AlsGain: Untyped,
    AlsIntegrationTiime: Untyped,
    AlsMeasureRate: Untyped,
    PsMode: Untyped,
    PsLedPulseFreq: Untyped,
    PsLedPeakCurrent: Untyped,
    PsLedCurrentDuty: Untyped,
    PsMeasurementRate: Untyped;
}
