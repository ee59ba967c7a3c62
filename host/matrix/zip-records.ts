// The records of a zip archive: how each starts, and the bytes of its fixed part.

export const SIGNATURES = {
  member: 0x04034b50,
  descriptor: 0x08074b50,
  entry: 0x02014b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator: 0x07064b50,
};
export const SIZES = { member: 30, entry: 46, end: 22, end64: 56, locator: 20, comment: 0xffff };
