export { globalsIn, installersFor } from "../compile/xs/outside-bundle.js";
