// The lines that tcemu-ref reads. docs/hardware.md specifies them. Bad ones throw a Failure.
#pragma once
#include <string>
#include <string_view>
#include <vector>

#include "../common/draw.h"

using Fields = std::vector<std::string_view>;

// Begins a request for a digest, and its answer. The number is the version.
constexpr std::string_view DIGEST_TAG = "digest/1";

struct DigestRequest {
  Sampling sampling;
  uint64_t start, count;
};

Fields splitFields(std::string_view line);

// The k of a line of 2k+1 words.
int lengthOf(const Fields& fields);

// Appends the line's words to `rows`.
void parseRow(const Formats& formats, const Fields& fields, std::vector<Word>& rows);

// Of any version.
bool isDigestRequest(const Fields& fields);

DigestRequest parseDigestRequest(const Formats& formats, const Fields& fields);
