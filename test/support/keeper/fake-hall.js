import Analog from "embedded:io/analog";

export const readHall = () => new Analog({ pin: 33 }).read();
