let last = 0;

export const nextNumber = () => ++last;
