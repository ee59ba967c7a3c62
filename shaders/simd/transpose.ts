// Turns a dense matrix, in squares whose side is one vector.
const SQUARES = memory.data(2 * 256, 16);

/** Interleaves vector i with vector i + side/2. Done log2(side) times, that turns a square. */
// @inline
function interleave(bytes: i32, from: usize, fromStep: usize, to: usize, toStep: usize): void {
  const half = 8 / bytes;
  let i = 0;
  do {
    const x = v128.load(from + i * fromStep);
    const y = v128.load(from + (i + half) * fromStep);
    const at = to + 2 * i * toStep;
    if (bytes === 1) {
      v128.store(at, v128.shuffle<u8>(x, y, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
      v128.store(
        at + toStep,
        v128.shuffle<u8>(x, y, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31),
      );
    } else if (bytes === 2) {
      v128.store(at, v128.shuffle<u16>(x, y, 0, 8, 1, 9, 2, 10, 3, 11));
      v128.store(at + toStep, v128.shuffle<u16>(x, y, 4, 12, 5, 13, 6, 14, 7, 15));
    } else if (bytes === 4) {
      v128.store(at, v128.shuffle<u32>(x, y, 0, 4, 1, 5));
      v128.store(at + toStep, v128.shuffle<u32>(x, y, 2, 6, 3, 7));
    } else {
      v128.store(at, v128.shuffle<u64>(x, y, 0, 2));
      v128.store(at + toStep, v128.shuffle<u64>(x, y, 1, 3));
    }
    i++;
  } while (i < half);
}

// @inline
function turnSquare(bytes: i32, from: usize, fromStep: usize, to: usize, toStep: usize): void {
  if (bytes === 8) {
    interleave(bytes, from, fromStep, to, toStep);
    return;
  }
  interleave(bytes, from, fromStep, SQUARES, 16);
  if (bytes <= 2) interleave(bytes, SQUARES, 16, SQUARES + 256, 16);
  if (bytes === 1) interleave(bytes, SQUARES + 256, 16, SQUARES, 16);
  interleave(bytes, bytes === 2 ? SQUARES + 256 : SQUARES, 16, to, toStep);
}

// @inline
function turn<Element>(from: usize, rows: i32, cols: i32, to: usize): void {
  const bytes = i32(sizeof<Element>());
  const side = 16 / bytes;
  const wholeRows = rows & -side;
  const wholeCols = cols & -side;
  for (let col = 0; col < wholeCols; col += side) {
    for (let row = 0; row < wholeRows; row += side) {
      turnSquare(
        bytes,
        from + bytes * (row * cols + col),
        bytes * cols,
        to + bytes * (col * rows + row),
        bytes * rows,
      );
    }
  }
  for (let row = 0; row < rows; row++) {
    for (let col = row < wholeRows ? wholeCols : 0; col < cols; col++) {
      store<Element>(to + bytes * (col * rows + row), load<Element>(from + bytes * (row * cols + col)));
    }
  }
}

/** `from` is rows×cols, in elements of `bytes`. */
export function transpose(bytes: i32, from: usize, rows: i32, cols: i32, to: usize): void {
  if (bytes === 1) turn<u8>(from, rows, cols, to);
  else if (bytes === 2) turn<u16>(from, rows, cols, to);
  else if (bytes === 4) turn<u32>(from, rows, cols, to);
  else turn<u64>(from, rows, cols, to);
}
