// Reads what wire.py writes.

const TYPES = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

/**
 * @param {ArrayBuffer} bytes
 * @returns {any}
 */
export function decode(bytes) {
  const length = new DataView(bytes).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, length)), (_, value) => {
    if (!value?.$array) return value;
    const [type, offset, size] = /** @type {[keyof typeof TYPES, number, number]} */ (value.$array);
    return new TYPES[type](bytes, 4 + length + offset, size);
  });
}
