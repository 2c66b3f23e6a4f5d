import { log } from "xs-rtos";
import { results } from "./npm-results.js";

export default function main() {
  for (const line of results()) log(line);
}
