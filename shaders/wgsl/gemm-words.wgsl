// Rounding, IEEE addition and conversion on the words of any format without padding, in 32 bits and without branches.

// The built-ins that find a bit expand to some twenty instructions; these take four. Zero has 31.
fn trailingZeros(x: u32) -> u32 {
  return countOneBits(x ^ (x - 1u)) - 1u;
}

fn leadingZeros(x: u32) -> u32 {
  return trailingZeros(reverseBits(x));
}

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

// The code of sum · 2^lastExp with `keptBits` fraction bits. It may lie beyond the format's range.
fn roundedCode(format: Format, negative: bool, sum: u32, lastExp: i32, keptBits: i32, rounding: i32) -> u32 {
  let zeros = leadingZeros(sum);
  let field = lastExp + 31 - i32(zeros) - format.minExp;
  let normalField = clamp(field, 0, format.maxExp - format.minExp + 1);
  let drop = 31 - keptBits - min(field, 0);
  var rounded = ((sum << zeros) >> 1u) >> u32(min(drop - 1, 31));
  if (rounding != RZ) {
    let quarters = shiftRightJam(sum << zeros, drop - 2);
    rounded = (quarters + increment(rounding, negative, quarters)) >> 2u;
  }
  let code = (u32(normalField) << u32(format.fractionBits)) + (rounded << u32(format.fractionBits - keptBits));
  return select(code, 0u, sum == 0u);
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
  let code = roundedCode(format, false, sum, large.exp - 30, format.fractionBits, RNE);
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
  let rounded = min(roundedCode(wanted, false, x.sig, x.exp - 30, wanted.fractionBits, RNE), most);
  let sign = select(0u, signBit(wanted), word != code);
  return select(select(rounded, most, code > own.maxCode) | sign, wanted.nanCode, code > own.infCode);
}
