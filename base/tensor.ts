/** The typed array that holds each dtype. A `complex64` value is two floats: real, imaginary. */
export interface TensorData {
  /** Zero or one. */
  bool: Uint8Array;
  /** 8-bit signed integers. */
  int8: Int8Array;
  /** 8-bit unsigned integers. */
  uint8: Uint8Array;
  /** 16-bit signed integers. */
  int16: Int16Array;
  /** 16-bit unsigned integers. */
  uint16: Uint16Array;
  /** 32-bit signed integers. */
  int32: Int32Array;
  /** 32-bit unsigned integers. */
  uint32: Uint32Array;
  /** 64-bit signed integers. */
  int64: BigInt64Array;
  /** 64-bit unsigned integers. */
  uint64: BigUint64Array;
  /** Half-precision floats. */
  float16: Float16Array;
  /** Single-precision floats. */
  float32: Float32Array;
  /** Double-precision floats. */
  float64: Float64Array;
  /** Pairs of single-precision floats. */
  complex64: Float32Array;
  /** Pairs of double-precision floats. */
  complex128: Float64Array;
}

/** NumPy's name for the type of a tensor's values. */
export type Dtype = keyof TensorData;

/** An array with a shape, as in NumPy. The last axis varies fastest (C order). */
export interface Tensor<D extends Dtype = Dtype> {
  /** The type of the values. */
  readonly dtype: D;
  /** The length of each axis, such as `[nMels, frames]`. */
  readonly shape: readonly number[];
  /** The values. */
  readonly data: TensorData[D];
}
