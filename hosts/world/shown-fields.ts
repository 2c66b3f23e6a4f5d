/** An emulated board's firmware sees none of a model's own fields but `target`, unless the model lists them here. */
export const SHOWN_FIELDS: unique symbol = Symbol("shown fields");
