export { spawnCount, tasks } from "./task.js";
