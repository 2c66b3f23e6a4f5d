/** "system" and "microseconds", which export nothing. What they add is always there in a simulation. */
export {};
