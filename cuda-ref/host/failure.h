#pragma once
#include <string>

// The exit statuses of tcemu.
constexpr int BAD_INPUT = 2, DEVICE_FAILED = 3;

// Thrown to end the program. The message is one line, because tcemu shows a device's last line.
struct Failure {
  int status;
  std::string message;
};

// A user's text, made short for a message.
inline std::string quote(const std::string& text) {
  return '"' + text.substr(0, 40) + (text.size() > 40 ? "...\"" : "\"");
}
