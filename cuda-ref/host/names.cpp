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

struct ScaledName {
  const char* name;
  Type element;
  Scale scale;
};

const ScaledName SCALED_NAMES[] = {
    {"mxfp8", Type::e4m3, Scale::ue8m0},      {"mxfp8-e5m2", Type::e5m2, Scale::ue8m0},
    {"mxfp6-e3m2", Type::e3m2, Scale::ue8m0}, {"mxfp6-e2m3", Type::e2m3, Scale::ue8m0},
    {"mxfp4", Type::e2m1, Scale::ue8m0},      {"nvfp4", Type::e2m1, Scale::ue4m3}};

// In the order of their enums.
const std::vector<std::string> KINDS = {"mxf8f6f4", "mxf4", "mxf4nvf4"};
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

const ScaledName* findScaled(const std::string& text) {
  for (const ScaledName& scaled : SCALED_NAMES) {
    if (lowerCase(text) == scaled.name) return &scaled;
  }
  return nullptr;
}

// Of a block-scaled input, the elements'.
Format parseFormat(const std::string& text, bool isInput) {
  if (isInput && findScaled(text)) return FORMATS[int(findScaled(text)->element)].format;
  if (lowerCase(text).find("fnuz") != std::string::npos) {
    throw Failure{BAD_INPUT, quote(text) + " is a format of AMD's MI300, which no NVIDIA GPU has. NVIDIA's fp8 is e4m3 or e5m2, " +
                                 "in which the same bits are other numbers."};
  }
  std::vector<std::string> usualNames;
  for (const auto& [format, names] : FORMATS) {
    if (std::count(names.begin(), names.end(), lowerCase(text))) return format;
    usualNames.push_back(names[0]);
  }
  if (isInput) {
    for (const ScaledName& scaled : SCALED_NAMES) usualNames.push_back(scaled.name);
  }
  return FORMATS[indexIn(usualNames, "format", text)].format;
}

std::string operandName(const Formats& formats, Format format) {
  for (const ScaledName& scaled : SCALED_NAMES) {
    if (formats.isScaled() && scaled.element == format.type && scaled.scale == formats.scale) return scaled.name;
  }
  return nameOf(format);
}

bool isAllFp4(const Formats& formats) { return formats.a.type == Type::e2m1 && formats.b.type == Type::e2m1; }

int usualGroup(Scale scale) { return scale == Scale::ue8m0 ? 32 : 16; }

Kind usualKind(const Formats& formats) {
  if (!isAllFp4(formats)) return Kind::mxf8f6f4;
  return formats.scale == Scale::ue8m0 && formats.group == 32 ? Kind::mxf4 : Kind::mxf4nvf4;
}

std::string objectionToScales(const Formats& formats) {
  std::string kind = kindName(formats);
  if (formats.out.type != Type::fp32) return "Block-scaled input has fp32 output, not " + nameOf(formats.out) + ".";
  if (formats.isFp4Unit() && !isAllFp4(formats)) return kind + " takes e2m1 elements alone.";
  if (formats.scale == Scale::ue4m3 && formats.kind != Kind::mxf4nvf4) return kind + " has no ue4m3 scales. Only mxf4nvf4 does.";
  bool has16 = formats.kind == Kind::mxf4nvf4, has32 = formats.scale == Scale::ue8m0;
  if ((formats.group == 16 && has16) || (formats.group == 32 && has32)) return "";
  auto size = [&](int products) { return std::to_string(products * formats.positionsPerProduct()); };
  return "Here " + kind + " has groups of " + (has32 ? size(32) : "") + (has32 && has16 ? " or " : "") + (has16 ? size(16) : "") + ".";
}

// Why no tensor core takes these formats; empty if one does.
std::string objectionTo(const Formats& formats) {
  const Format &a = formats.a, &b = formats.b, &out = formats.out;
  if (a.type != b.type && std::max(a.width(), b.width()) > 8) return "Only formats of 8 bits or fewer can be mixed.";
  if (a.type == Type::fp32) return "No tensor core has fp32 input. Use tf32.";
  if (a.type == Type::fp64 && formats.isSparse) return "No sparse instruction takes fp64.";
  if (formats.isScaled()) return objectionToScales(formats);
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
  return operandName(formats, formats.a) + (formats.a.type == formats.b.type ? "" : "," + operandName(formats, formats.b));
}

std::string kindName(const Formats& formats) { return formats.isScaled() ? KINDS[int(formats.kind) - 1] : "-"; }

std::string groupName(const Formats& formats) {
  return formats.isScaled() ? std::to_string(formats.group * formats.positionsPerProduct()) : "-";
}

std::string variantFlags(const Formats& formats) {
  std::string flags = formats.isSparse ? " --sparse" : "";
  if (!formats.isScaled()) return flags;
  if (formats.kind != usualKind(formats)) flags += " --scale-kind " + kindName(formats);
  return flags + (formats.group == usualGroup(formats.scale) ? "" : " --group " + groupName(formats));
}

Formats parseFormats(const std::string& in, const std::string& out, const Variant& variant) {
  size_t comma = in.find(',');
  std::string nameA = in.substr(0, comma), nameB = comma == std::string::npos ? nameA : in.substr(comma + 1);
  Format a = parseFormat(nameA, true), b = parseFormat(nameB, true);
  Formats formats = {a, b, parseFormat(!out.empty() ? out : a.type == Type::fp64 ? "fp64" : "fp32", false), variant.isSparse};
  const ScaledName *scaledA = findScaled(nameA), *scaledB = findScaled(nameB);
  if (scaledA || scaledB) {
    if (!scaledA || !scaledB || scaledA->scale != scaledB->scale) {
      throw Failure{BAD_INPUT, "A and B must have the same format of scale."};
    }
    formats.scale = scaledA->scale;
    formats.group = variant.group.empty() ? usualGroup(formats.scale) : 0;
    for (int group : {16, 32}) {
      if (variant.group == std::to_string(group * formats.positionsPerProduct())) formats.group = group;
    }
    formats.kind = variant.kind.empty() ? usualKind(formats) : Kind(1 + indexIn(KINDS, "kind", variant.kind));
  } else if (!variant.kind.empty() || !variant.group.empty()) {
    throw Failure{BAD_INPUT, nameOf(a) + " has no scales, so no kind or group. Try a format such as mxfp8 or nvfp4."};
  }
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

std::vector<Formats> scaledAndSparseFormats() {
  std::vector<Formats> all;
  auto add = [&](const Formats& formats) {
    if (!formats.isPlain() && objectionTo(formats).empty()) all.push_back(formats);
  };
  for (bool isSparse : {false, true}) {
    for (const Formats& plain : allFormats()) {
      add({plain.a, plain.b, plain.out, isSparse});
      if (plain.a.width() > 8) continue;
      for (Kind kind : {Kind::mxf8f6f4, Kind::mxf4, Kind::mxf4nvf4}) {
        for (Scale scale : {Scale::ue8m0, Scale::ue4m3}) {
          for (int group : {32, 16}) add({plain.a, plain.b, plain.out, isSparse, kind, scale, group});
        }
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
