// eslint-disable-next-line no-restricted-imports
export { spend } from "../time/spend.js";
