#include "requests.h"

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

int lengthOf(const Fields& fields) {
  size_t k = fields.size() / 2;
  if (fields.size() % 2 == 1 && k >= 1 && k <= MAX_K) return int(k);
  throw Failure{BAD_INPUT, "A line needs 2k+1 words (a, b, c) with k from 1 to " + std::to_string(MAX_K) +
                               ", but this has " + std::to_string(fields.size()) + "."};
}

void parseRow(const Formats& formats, const Fields& fields, std::vector<Word>& rows) {
  int k = lengthOf(fields);
  for (int i = 0; i <= 2 * k; i++) {
    rows.push_back(parseWord(i < k ? formats.a : i < 2 * k ? formats.b : formats.out, fields[i]));
  }
}

bool isDigestRequest(const Fields& fields) { return fields[0].substr(0, 7) == "digest/"; }

DigestRequest parseDigestRequest(const Formats& formats, const Fields& fields) {
  if (fields[0] != DIGEST_TAG) {
    throw Failure{BAD_INPUT, "This build reads " + std::string(DIGEST_TAG) + ", not " + quote(std::string(fields[0])) +
                                 ". Build the tcemu-ref that came with your tcemu."};
  }
  if (fields.size() != 10) {
    throw Failure{BAD_INPUT, "Write " + std::string(DIGEST_TAG) + " IN OUT K SEED BOUND_A BOUND_B BOUND_C START COUNT."};
  }
  Formats asked = parseFormats(std::string(fields[1]), std::string(fields[2]));
  if (inputName(asked) != inputName(formats) || asked.out.type != formats.out.type) {
    throw Failure{BAD_INPUT, "The request is for other formats. Start tcemu-ref with --in " + inputName(asked) +
                                 " --out " + nameOf(asked.out) + "."};
  }
  Sampling sampling = {parseBound(formats.a, fields[5]), parseBound(formats.b, fields[6]),
                       parseBound(formats.out, fields[7]), int(parseCount("k", fields[3], 1, MAX_SAMPLE_K)),
                       parseCount("seed", fields[4], 0, MAX_COUNT)};
  uint64_t start = parseCount("start", fields[8], 0, MAX_COUNT - 1);
  return {sampling, start, parseCount("count", fields[9], 1, MAX_COUNT - start)};
}
