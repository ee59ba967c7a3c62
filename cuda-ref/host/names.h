// Formats and instructions by name, as tcemu spells them. Unknown names throw a Failure.
#pragma once
#include <string>
#include <vector>

#include "../common/tile.h"

std::string nameOf(Format format);
std::string nameOf(Instruction instruction);

// One name, or A's and B's with a comma.
std::string inputName(const Formats& formats);

// Each is "-" without block scales. The group counts positions.
std::string kindName(const Formats& formats);
std::string groupName(const Formats& formats);

// --sparse, --scale-kind and --group. Empty text is the default.
struct Variant {
  bool isSparse = false;
  std::string kind = "", group = "";
};

// Those of the three flags that the formats need, each after a space.
std::string variantFlags(const Formats& formats);

// Reads --in and --out. An empty `out` is the default.
Formats parseFormats(const std::string& in, const std::string& out, const Variant& variant = {});
Instruction parseInstruction(const std::string& text);
Rounding parseRounding(const std::string& text);

// Every valid combination of plain formats, and every other.
std::vector<Formats> allFormats();
std::vector<Formats> scaledAndSparseFormats();

double largestValue(Format format);
