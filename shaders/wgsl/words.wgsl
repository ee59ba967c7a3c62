// Rounding, IEEE addition and conversion on the words of any format without padding, in 32 bits and without branches.

fn signBit(format: Format) -> u32 {
  return power(format.width - 1);
}

fn codeOf(format: Format, word: u32) -> u32 {
  return word & (signBit(format) - 1u);
}

// sig · 2^(exp - 30), for a finite code.
struct Magnitude { sig: u32, exp: i32 }

fn magnitudeOf(format: Format, code: u32) -> Magnitude {
  let field = max(code >> u32(format.fractionBits), 1u) - 1u;
  return Magnitude((code << u32(30 - format.fractionBits)) - (field << 30u), i32(field) + format.minExp);
}

// sum · 2^lastExp.
struct Scaled { sum: u32, lastExp: i32 }

// Makes a value fit for roundedCode, however small it is. What is lost lies far below the format's last bit.
fn aboveFloor(format: Format, x: Scaled, rounding: i32) -> Scaled {
  let lastExp = max(x.lastExp, format.minExp - 31);
  let drop = lastExp - x.lastExp;
  return Scaled(select(shiftRightJam(x.sum, drop), x.sum >> u32(min(drop, 31)), rounding == RZ), lastExp);
}

// The code with `keptBits` fraction bits, which may lie beyond the range. Bit 31 must weigh at least 2^minExp,
// and the value must be below 2^300.
fn roundedCode(format: Format, negative: bool, x: Scaled, keptBits: i32, rounding: i32) -> u32 {
  let room = u32(x.lastExp + 31 - format.minExp);
  let zeros = min(u32(leadingZeros(x.sum)), room);
  var rounded = (x.sum << zeros) >> u32(31 - keptBits);
  if (rounding != RZ) {
    let quarters = shiftRightJam(x.sum << zeros, 29 - keptBits);
    rounded = (quarters + increment(rounding, negative, quarters)) >> 2u;
  }
  let code = (((room - zeros) << u32(keptBits)) + rounded) << u32(format.fractionBits - keptBits);
  return select(code, 0u, x.sum == 0u);
}

// To nearest even, in a format that has Inf.
fn addWords(format: Format, x: u32, y: u32) -> u32 {
  let largeCode = max(codeOf(format, x), codeOf(format, y));
  let smallCode = min(codeOf(format, x), codeOf(format, y));
  let large = magnitudeOf(format, largeCode);
  let small = magnitudeOf(format, smallCode);
  let subtracts = (x ^ y) >= signBit(format);
  let aligned = shiftRightJam(small.sig, large.exp - small.exp);
  let sum = large.sig + select(aligned, 0u - aligned, subtracts);
  let code = roundedCode(format, false, Scaled(sum, large.exp - 30), format.fractionBits, RNE);
  let cancels = subtracts & (largeCode == smallCode);
  let sign = select(select(y, x, largeCode == codeOf(format, x)) & signBit(format), 0u, cancels);
  let isInf = largeCode == format.infCode;
  let isNan = (largeCode > format.infCode) | (isInf & cancels);
  return select(select(min(code, format.infCode), format.infCode, isInf) | sign, format.nanCode, isNan);
}

// To nearest even. fp8 saturates, even from Inf.
fn converted(own: Format, word: u32, wanted: Format) -> u32 {
  let code = codeOf(own, word);
  let x = magnitudeOf(own, code);
  let most = select(wanted.infCode, wanted.maxCode, wanted.width == 8);
  let rounded = min(roundedCode(wanted, false, aboveFloor(wanted, Scaled(x.sig, x.exp - 30), RNE), wanted.fractionBits, RNE), most);
  let sign = select(0u, signBit(wanted), word != code);
  return select(select(rounded, most, code > own.maxCode) | sign, wanted.nanCode, code > own.infCode);
}
