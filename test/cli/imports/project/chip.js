export default (devices) => devices.i2c(0x48).connectRegisters({ 0: [43] });
