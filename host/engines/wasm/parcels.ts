// The typed arrays of a call travel to a worker in one buffer, a parcel, which comes back to be used again. Cloning a
// view would copy the whole buffer behind it, and new memory for each call costs more in page faults than the copy.

type Elements = Uint8Array;
type ElementsClass = new (buffer: ArrayBuffer, offset: number, length: number) => Elements;

const isArray = (value: unknown): value is Elements => ArrayBuffer.isView(value);
const paddedBytes = ({ byteLength }: Elements): number => 8 * Math.ceil(byteLength / 8);

export function arraysIn(args: readonly unknown[]): Elements[] {
  return args.flatMap((arg) => Object.values(arg as object).filter(isArray));
}

/** A Buffer's constructor is deprecated, and a worker would get a plain array anyway. */
function classOf(array: Elements): ElementsClass {
  return array instanceof Uint8Array ? Uint8Array : ((array as Elements).constructor as ElementsClass);
}

/** The same arguments with their arrays copied into a parcel: `spare`, if that has room. */
export function parcelled<Args extends unknown[]>(
  args: Args,
  spare?: ArrayBuffer,
): { copies: Args; parcel: ArrayBuffer } {
  const bytes = arraysIn(args).reduce((sum, array) => sum + paddedBytes(array), 0);
  const parcel = spare && spare.byteLength >= bytes ? spare : new ArrayBuffer(bytes);
  let offset = 0;
  const copy = (value: unknown): unknown => {
    if (!isArray(value)) return value;
    const own = new (classOf(value))(parcel, offset, value.length);
    own.set(value);
    offset += paddedBytes(value);
    return own;
  };
  const copies = args.map((arg) =>
    Object.fromEntries(Object.entries(arg as object).map(([key, value]) => [key, copy(value)])),
  );
  return { copies: copies as Args, parcel };
}
