/** "embedded:io/socket/tcp" */
import { Socket } from "./socket.js";

export default class TCP extends Socket {}
