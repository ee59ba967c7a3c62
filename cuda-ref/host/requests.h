// The lines that tcemu-ref reads. docs/hardware.md specifies them. Bad ones throw a Failure.
#pragma once
#include <string>
#include <string_view>
#include <vector>

#include "../common/draw.h"

using Fields = std::vector<std::string_view>;

// Begins a request for a digest, and its answer. The number is the version.
constexpr std::string_view DIGEST_TAG = "digest/1";
// Begins a block-scaled or sparse row, and its answer.
constexpr std::string_view ROW_TAG = "row/2";

struct DigestRequest {
  Sampling sampling;
  uint64_t start, count;
};

Fields splitFields(std::string_view line);

// Puts the line's words in `row`, as a Batch holds them, and gives its number of products.
int parseRow(const Formats& formats, const Fields& fields, std::vector<Word>& row);

// Of any version.
bool isDigestRequest(const Fields& fields);

DigestRequest parseDigestRequest(const Formats& formats, const Fields& fields);
