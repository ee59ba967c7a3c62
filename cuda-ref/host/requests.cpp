#include "requests.h"

#include <algorithm>
#include <charconv>
#include <cstring>

#include "failure.h"
#include "names.h"

namespace {

// The limits of src/base/limits.ts.
constexpr uint64_t MAX_K = 1 << 24, MAX_SAMPLE_K = 1 << 20, MAX_COUNT = uint64_t(1) << 53;

Failure badField(std::string_view field, const std::string& expected) {
  return {BAD_INPUT, quote(std::string(field)) + " is not " + expected + "."};
}

bool readInteger(std::string_view digits, int base, uint64_t& value) {
  const char* end = digits.data() + digits.size();
  auto [stop, error] = std::from_chars(digits.data(), end, value, base);
  return error == std::errc() && stop == end;
}

bool readHex(std::string_view field, uint64_t& value) {
  bool hasPrefix = field.substr(0, 2) == "0x" || field.substr(0, 2) == "0X";
  return readInteger(field.substr(hasPrefix ? 2 : 0), 16, value);
}

Word parseWord(Format format, std::string_view field) {
  Word word;
  if (readHex(field, word) && word <= format.mask()) return word;
  throw badField(field, "one " + nameOf(format) + " word in hex");
}

uint64_t parseCount(const std::string& what, std::string_view field, uint64_t least, uint64_t most) {
  uint64_t count;
  if (readInteger(field, 10, count) && count >= least && count <= most) return count;
  throw badField(field, "a " + what + " from " + std::to_string(least) + " to " + std::to_string(most));
}

Uniform parseBound(Format format, std::string_view field) {
  uint64_t bits = 0;
  bool isWord = readHex(field, bits);
  double bound;
  std::memcpy(&bound, &bits, sizeof bound);
  if (isWord && bound >= 0 && bound <= largestValue(format)) return uniformOver(format, bound);
  throw badField(field, "a bound from 0 to the largest " + nameOf(format) + ", as an fp64 word in hex");
}

// The k of 2k+1 words.
int lengthOf(size_t words) {
  size_t k = words / 2;
  if (words % 2 == 1 && k >= 1 && k <= MAX_K) return int(k);
  throw Failure{BAD_INPUT, "A line needs 2k+1 words (a, b, c) with k from 1 to " + std::to_string(MAX_K) +
                               ", but this has " + std::to_string(words) + "."};
}

// Appends what A stores of one pattern, whose positions are at `words` and `kept`.
void closeUp(const Formats& formats, const Word* words, std::string_view kept, std::vector<Word>& rows) {
  if (std::count(kept.begin(), kept.end(), '1') * 2 != formats.patternLength()) {
    throw badField(kept, "a pattern with half of its positions stored");
  }
  for (int at = 0; at < formats.patternLength(); at++) {
    int cell = at / formats.cellLength();
    if (kept[at] != kept[cell * formats.cellLength()]) throw badField(kept, "a pattern of aligned pairs");
    Word magnitude = (words[at] & (formats.a.signBit() - 1)) >> formats.a.padBits;
    if (kept[at] == '1') rows.push_back(words[at] | Word(cell) << CELL_SHIFT);
    else if (magnitude != 0) throw Failure{BAD_INPUT, "A is not sparse: a value stands where KEPT has 0."};
  }
}

std::vector<Word> parseOperand(const Formats& formats, Format format, const std::string_view* fields, int positions) {
  std::vector<Word> words(positions);
  for (int at = 0; at < positions; at++) {
    if (!formats.isScaled()) {
      words[at] = parseWord(format, fields[at]);
      continue;
    }
    if (!readHex(fields[at], words[at]) || (words[at] & ~(Word(0xff) << SCALE_SHIFT | format.mask()))) {
      throw badField(fields[at], "a scale's byte and then one " + nameOf(format) + " word, in hex");
    }
    Word first = words[at - at % (formats.group * formats.positionsPerProduct())];
    if (words[at] >> SCALE_SHIFT != first >> SCALE_SHIFT) throw badField(fields[at], "a word with its group's scale");
  }
  return words;
}

Failure otherVersion(std::string_view own, std::string_view tag) {
  return {BAD_INPUT, "This build reads " + std::string(own) + ", not " + quote(std::string(tag)) +
                         ". Build the tcemu-ref that came with your tcemu."};
}

void requireFormats(const Formats& formats, const Formats& asked) {
  auto flagsOf = [](const Formats& each) { return "--in " + inputName(each) + " --out " + nameOf(each.out) + variantFlags(each); };
  if (flagsOf(asked) == flagsOf(formats)) return;
  throw Failure{BAD_INPUT, "The request is for other formats. Start tcemu-ref with " + flagsOf(asked) + "."};
}

// The tag, IN, OUT, KIND, GROUP and KEPT.
constexpr size_t HEAD_FIELDS = 6;

int parseTaggedRow(const Formats& formats, const Fields& fields, std::vector<Word>& row) {
  if (fields[0] != ROW_TAG) throw otherVersion(ROW_TAG, fields[0]);
  if (fields.size() <= HEAD_FIELDS) throw Failure{BAD_INPUT, "Write " + std::string(ROW_TAG) + " IN OUT KIND GROUP KEPT, then a, b and c."};
  auto given = [&](int i) { return fields[i] == "-" ? "" : std::string(fields[i]); };
  const std::string kept = given(5);
  requireFormats(formats, parseFormats(given(1), given(2), {!kept.empty(), given(3), given(4)}));
  if (formats.isPlain()) throw Failure{BAD_INPUT, "A row that is neither block-scaled nor sparse has no tag."};
  const int positions = lengthOf(fields.size() - HEAD_FIELDS), length = formats.patternLength();
  std::vector<Word> a = parseOperand(formats, formats.a, &fields[HEAD_FIELDS], positions);
  std::vector<Word> b = parseOperand(formats, formats.b, &fields[HEAD_FIELDS + positions], positions);
  if (!formats.isSparse) {
    row = a;
  } else if (int(kept.size()) != positions || positions % length != 0 || kept.find_first_not_of("01") != kept.npos) {
    throw badField(kept, "a 0 or 1 for each position, in whole patterns of " + std::to_string(length));
  } else {
    for (int at = 0; at < positions; at += length) closeUp(formats, &a[at], std::string_view(kept).substr(at, length), row);
  }
  row.insert(row.end(), b.begin(), b.end());
  row.push_back(parseWord(formats.out, fields.back()));
  return positions / formats.positionsPerProduct();
}

}  // namespace

Fields splitFields(std::string_view line) {
  Fields fields;
  size_t first = 0;
  for (size_t i = 0; i <= line.size(); i++) {
    if (i < line.size() && line[i] != ' ' && line[i] != '\t' && line[i] != '\r') continue;
    if (i > first) fields.push_back(line.substr(first, i - first));
    first = i + 1;
  }
  return fields;
}

int parseRow(const Formats& formats, const Fields& fields, std::vector<Word>& row) {
  row.clear();
  if (fields[0].substr(0, 4) == "row/") return parseTaggedRow(formats, fields, row);
  if (!formats.isPlain()) {
    throw Failure{BAD_INPUT, "A block-scaled or sparse row begins with " + std::string(ROW_TAG) + ". Give tcemu --in " +
                                 inputName(formats) + variantFlags(formats) + " too."};
  }
  int k = lengthOf(fields.size());
  for (int i = 0; i <= 2 * k; i++) {
    row.push_back(parseWord(i < k ? formats.a : i < 2 * k ? formats.b : formats.out, fields[i]));
  }
  return k;
}

bool isDigestRequest(const Fields& fields) { return fields[0].substr(0, 7) == "digest/"; }

DigestRequest parseDigestRequest(const Formats& formats, const Fields& fields) {
  if (fields[0] != DIGEST_TAG) throw otherVersion(DIGEST_TAG, fields[0]);
  if (!formats.isPlain()) throw Failure{BAD_INPUT, "Block-scaled and sparse formats have no digest mode."};
  if (fields.size() != 10) {
    throw Failure{BAD_INPUT, "Write " + std::string(DIGEST_TAG) + " IN OUT K SEED BOUND_A BOUND_B BOUND_C START COUNT."};
  }
  requireFormats(formats, parseFormats(std::string(fields[1]), std::string(fields[2])));
  Sampling sampling = {parseBound(formats.a, fields[5]), parseBound(formats.b, fields[6]),
                       parseBound(formats.out, fields[7]), int(parseCount("k", fields[3], 1, MAX_SAMPLE_K)),
                       parseCount("seed", fields[4], 0, MAX_COUNT)};
  uint64_t start = parseCount("start", fields[8], 0, MAX_COUNT - 1);
  return {sampling, start, parseCount("count", fields[9], 1, MAX_COUNT - start)};
}
