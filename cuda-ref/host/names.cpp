#include "names.h"

#include <algorithm>
#include <cmath>

#include "failure.h"

namespace {

struct NamedFormat {
  Format format;
  std::vector<std::string> names;  // The usual one first.
};

// In the order of Type.
const std::vector<NamedFormat> FORMATS = {
    {{Type::fp64, 11, 52, 0}, {"fp64", "binary64", "double", "f64", "float64"}},
    {{Type::fp32, 8, 23, 0}, {"fp32", "binary32", "single", "f32", "float32"}},
    {{Type::tf32, 8, 10, 13}, {"tf32", "tf19", "tensorfloat32"}},
    {{Type::bf16, 8, 7, 0}, {"bf16", "bfloat16"}},
    {{Type::fp16, 5, 10, 0}, {"fp16", "binary16", "half", "f16", "float16"}},
    {{Type::e5m2, 5, 2, 0}, {"e5m2", "fp8-e5m2", "float8_e5m2"}},
    {{Type::e4m3, 4, 3, 0}, {"e4m3", "fp8-e4m3", "float8_e4m3fn"}},
    {{Type::e3m2, 3, 2, 0}, {"e3m2", "fp6-e3m2"}},
    {{Type::e2m3, 2, 3, 0}, {"e2m3", "fp6-e2m3"}},
    {{Type::e2m1, 2, 1, 0}, {"e2m1", "fp4-e2m1"}},
};

// In the order of their enums.
const std::vector<std::string> INSTRUCTIONS = {"wmma", "mma.sync", "wgmma", "tcgen05", "m8n8k4"};
const std::vector<std::string> ROUNDINGS = {"rne", "rz", "ru", "rd"};

std::string lowerCase(std::string text) {
  for (char& letter : text) letter = char(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

int indexIn(const std::vector<std::string>& names, const std::string& what, const std::string& text) {
  auto found = std::find(names.begin(), names.end(), lowerCase(text));
  if (found != names.end()) return int(found - names.begin());
  std::string choices;
  for (const std::string& name : names) choices += (choices.empty() ? "" : ", ") + name;
  throw Failure{BAD_INPUT, "Unknown " + what + " " + quote(text) + ". Choose from " + choices + "."};
}

Format parseFormat(const std::string& text) {
  std::vector<std::string> usualNames;
  for (const auto& [format, names] : FORMATS) {
    if (std::count(names.begin(), names.end(), lowerCase(text))) return format;
    usualNames.push_back(names[0]);
  }
  return FORMATS[indexIn(usualNames, "format", text)].format;
}

// Why no tensor core takes these formats; empty if one does.
std::string objectionTo(const Formats& formats) {
  const auto& [a, b, out] = formats;
  if (a.type != b.type && std::max(a.width(), b.width()) > 8) return "Only formats of 8 bits or fewer can be mixed.";
  if (a.type == Type::fp32) return "No tensor core has fp32 input. Use tf32.";
  Type usual = a.type == Type::fp64 ? Type::fp64 : Type::fp32;
  bool allowsHalf = a.type == Type::fp16 || a.width() <= 8;
  if (out.type == usual || (allowsHalf && out.type == Type::fp16)) return "";
  return nameOf(a) + " input has " + FORMATS[int(usual)].names[0] + (allowsHalf ? " or fp16" : "") + " output, not " +
         nameOf(out) + ".";
}

}  // namespace

std::string nameOf(Format format) { return FORMATS[int(format.type)].names[0]; }

std::string nameOf(Instruction instruction) { return INSTRUCTIONS[int(instruction)]; }

std::string inputName(const Formats& formats) {
  return nameOf(formats.a) + (formats.a.type == formats.b.type ? "" : "," + nameOf(formats.b));
}

Formats parseFormats(const std::string& in, const std::string& out) {
  size_t comma = in.find(',');
  Format a = parseFormat(in.substr(0, comma));
  Format b = comma == std::string::npos ? a : parseFormat(in.substr(comma + 1));
  Formats formats = {a, b, parseFormat(!out.empty() ? out : a.type == Type::fp64 ? "fp64" : "fp32")};
  std::string objection = objectionTo(formats);
  if (!objection.empty()) throw Failure{BAD_INPUT, objection};
  return formats;
}

Instruction parseInstruction(const std::string& text) { return Instruction(indexIn(INSTRUCTIONS, "instruction", text)); }

Rounding parseRounding(const std::string& text) { return Rounding(indexIn(ROUNDINGS, "rounding", text)); }

std::vector<Formats> allFormats() {
  std::vector<Formats> all;
  for (const NamedFormat& a : FORMATS) {
    for (const NamedFormat& b : FORMATS) {
      for (const NamedFormat& out : FORMATS) {
        Formats formats = {a.format, b.format, out.format};
        if (objectionTo(formats).empty()) all.push_back(formats);
      }
    }
  }
  return all;
}

double largestValue(Format format) {
  // Formats without Inf use the top exponent for numbers, and e4m3 keeps its last word for NaN.
  int maxExp = 1 - format.minExp() + (format.exponentBits < 5);
  int stepsBelowTwo = format.type == Type::e4m3 ? 2 : 1;
  return std::ldexp(2 - std::ldexp(stepsBelowTwo, -format.fractionBits), maxExp);
}
