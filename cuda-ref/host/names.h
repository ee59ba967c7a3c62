// Formats and instructions by name, as tcemu spells them. Unknown names throw a Failure.
#pragma once
#include <string>
#include <vector>

#include "../common/tile.h"

std::string nameOf(Format format);
std::string nameOf(Instruction instruction);

// One name, or A's and B's with a comma.
std::string inputName(const Formats& formats);

// Reads --in and --out. An empty `out` is the default.
Formats parseFormats(const std::string& in, const std::string& out);
Instruction parseInstruction(const std::string& text);
Rounding parseRounding(const std::string& text);

// Every valid combination of formats.
std::vector<Formats> allFormats();

double largestValue(Format format);
