// Uses all that a chip keeps, and two modules in C. The script cuts the power in the first boot.
import id from "chip-id";
import files from "embedded:storage/files";
import flash from "embedded:storage/flash";
import Resource from "Resource";
import { bootCause, deepSleep, log } from "xs-rtos";
import { readHall } from "./hall.js";

const certificate = new Resource("ca.pem");
const text = (buffer) => String.fromArrayBuffer(buffer);

function failure(action) {
  try {
    action();
  } catch (error) {
    return `${error.name}: ${error.message.split(":")[0]}`;
  }
}

function save(path, buffer) {
  const file = files.openFile({ path, mode: "w" });
  file.write(buffer, 0);
  return file;
}

export default function main() {
  const journal = flash.open({ path: "journal" });
  const [boots] = new Uint8Array(journal.read(1, 4096));
  if (boots === 0xff) {
    log([...flash].join(), JSON.stringify(journal.status()));
    log(id, readHall());
    log(text(certificate.slice(0, 4)), text(certificate.slice(19, 99, false)), new DataView(certificate).getUint8(1));
    log(certificate.byteLength, certificate instanceof Resource, certificate instanceof ArrayBuffer);
    log(
      failure(() => new Resource("none")),
      failure(() => save("copy", certificate)),
    );
    journal.write(Uint8Array.of(1), 4096);
    save("copy", certificate.slice(0)).close();
    save("etc/name", ArrayBuffer.fromString("never flushed, so never there"));
    journal.write(certificate, 0);
    log("not reached");
  } else if (boots === 1) {
    log(bootCause(), new Uint8Array(journal.read(6, 0)).join());
    journal.write(Uint8Array.of(0), 4096);
    files.move("copy", "ca", files.openDirectory({ path: "etc" }));
    deepSleep({ ms: 1000 });
  } else {
    for (const name of files.scan("etc")) {
      const status = files.status(`etc/${name}`);
      log(name, JSON.stringify(status), status.isFile(), text(files.openFile({ path: `etc/${name}` }).read(99, 0)));
    }
    log(
      failure(() => files.openFile({ path: "copy" })),
      [...files].join(),
    );
  }
}
